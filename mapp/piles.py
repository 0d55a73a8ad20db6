from dataclasses import dataclass
import numpy as np
from mapp.arrays import Array
from mapp.kde import KDE, smooth
from mapp.grid import tally
from mapp.mechanism import Demand, Estimator, check_somebody_bid

Q = dict(mode=0, power=1)


class Piled(Estimator):
    def demand(self, bids: Array) -> Demand:
        check_somebody_bid(bids)
        ranked, n = np.sort(bids), bids.shape[1]
        kde = KDE(self.low, self.high, cells=256)
        grid = kde.grid_for(ranked)
        same = np.pad(ranked[:, 1:] == ranked[:, :-1], ((0, 0), (1, 1)))
        tied = same[:, 1:] | same[:, :-1]
        t = tied.mean(axis=1, keepdims=True)
        rep = same.sum(1, keepdims=True) / n
        keep = [
            tied * 1.0,
            t ** Q["power"] + 0 * ranked,
            tied * t ** Q["power"],
            rep ** Q["power"] + 0 * ranked,
            tied * rep ** Q["power"],
        ][Q["mode"]]
        keep = np.where(ranked == 0, 1, keep) if Q.get("z") else keep
        cell = grid.locate(ranked) + np.arange(len(bids))[:, None] * 256
        counts = np.bincount(
            cell.ravel(), (1 - keep + 1e-9).ravel(), len(bids) * 256
        ).reshape(-1, 256)
        shares = smooth(counts, kde.width(grid, grid.count(ranked))) * (
            1 - keep.mean(1, keepdims=True)
        )
        prices = np.hstack([grid.edges[:, :-1], ranked])
        order = np.argsort(prices, kind="stable")
        mass = np.take_along_axis(np.hstack([shares, keep / n]), order, 1)
        return Demand(
            np.take_along_axis(prices, order, 1),
            mass[:, ::-1].cumsum(1)[:, ::-1],
        )
