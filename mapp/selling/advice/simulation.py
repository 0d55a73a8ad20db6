"""Simulate auctions of datasets like the past ones, and count the profit."""

from collections import defaultdict
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator

from mapp.extensions.invitations import Staircases, imagine, per_buyer
from mapp.numerics.arrays import Array, Indices
from mapp.reading.table import Round
from mapp.selling.advice.dry_run import DryRun, Returning, posted_to
from mapp.selling.auctions import Prices
from mapp.selling.labels import segments_of
from mapp.selling.pricer import Pricer
from mapp.selling.settings import Settings

FOLDS = 2  # of the datasets: each is sold by a seller who learnt from the rest


@dataclass(frozen=True)
class Effort:
    """How much to simulate."""

    auctions: int = 1500  # of each size
    datasets: int = 1500  # that they imitate, at most
    bidders: int = 2048  # in one auction, at most

    @classmethod
    def of(cls, settings: Settings, returning: Returning | None) -> "Effort":
        """Do less where each dataset, or each bidder, is priced apart."""
        effort = (
            cls(auctions=400, datasets=400, bidders=128)
            if returning
            else cls()
        )
        return replace(effort, datasets=40) if settings.features else effort


def allot(scales: Array, effort: Effort) -> tuple[Indices, Indices, Array]:
    """Return the datasets to imitate, how often, and each one's weight.

    Dear datasets decide the profit, so they are simulated more often. The
    datasets come in the order of their `scales`.
    """
    order = np.argsort(scales, kind="stable")
    often = scales[order] / scales.mean() + 0.2
    often /= often.sum()
    if len(order) <= effort.datasets:
        times = np.maximum(np.rint(effort.auctions * often), 1).astype(int)
        return order, times, np.full(len(order), 1 / len(order))
    marks = (np.arange(effort.datasets) + 0.5) / effort.datasets
    drawn, times = np.unique(
        often.cumsum().searchsorted(marks), return_counts=True
    )
    weights = times / often[drawn]
    times *= max(effort.auctions // effort.datasets, 1)
    return order[drawn], times, weights / weights.sum()


def in_order(sold: Round) -> tuple[Array, Any]:
    """Return a round's bids, rising, and their bidders' segments."""
    kinds = segments_of(sold)
    order = np.lexsort((kinds, sold.bids))
    return sold.bids[order], kinds[order]


class Simulation:
    """Sales to so many `buyers`. Every profit here is from one buyer."""

    def __init__(
        self,
        settings: Settings,
        rounds: Sequence[Round],
        returning: Returning | None,
        buyers: int,
        rng: Generator,
    ) -> None:
        self.settings, self.returning = settings, returning
        self.buyers, self.rng, self.cost = buyers, rng, settings.cost or 0.0
        self.effort = Effort.of(settings, returning)
        # A range's low end moves bids up to it, but those buyers do not buy.
        terms = {"method": "bayes", "low": None, "features": ()}
        world = Pricer.of(replace(settings, **terms), rounds)
        self.rounds = world.past
        scales = np.array([sold.bids.mean() for sold in self.rounds])
        self.imitated, self.times, self.weights = allot(scales, self.effort)
        self.owners = self.imitated.repeat(self.times)
        self.folds = scales.argsort(kind="stable").argsort() % FOLDS

        kinds = segments_of(*self.rounds)
        names, counts = np.unique(kinds, return_counts=True)
        self.mix = dict(zip(names.tolist(), counts / len(kinds), strict=True))
        self.imagined = {name: self.imagine(world, name) for name in self.mix}
        self.real = {name: self.counted(name) for name in self.mix}
        self.rng = rng.spawn(1)[0]

    def imagine(self, world: Pricer, segment: str) -> Staircases:
        """Draw one segment's demand curve for each simulated auction."""
        estimator, drawn = world.given(segment=segment), []
        # The same luck for every segment keeps their curves in step.
        rng = deepcopy(self.rng)
        for i, times in zip(self.imitated, self.times, strict=True):
            bids, kinds = in_order(self.rounds[i])
            labelled = estimator.with_labels({"segment": kinds})
            drawn += [imagine(labelled, bids, times, rng)]
        return Staircases.joined(drawn)

    def counted(self, segment: str) -> Staircases:
        """Return the shares of all the real bids that a segment's make up."""
        prices, shares = [], []
        for i, times in zip(self.imitated, self.times, strict=True):
            bids, kinds = in_order(self.rounds[i])
            own = bids[kinds == segment]
            prices += [own] * times
            shares += [np.arange(len(own), 0, -1) / len(bids)] * times
        return Staircases(prices, shares)

    def by_dataset(self, profits: Array) -> Array:
        """Average the auctions that imitate each dataset."""
        starts = self.times.cumsum() - self.times
        return np.add.reduceat(profits / self.times.repeat(self.times), starts)

    def ideal(self) -> float:
        """Return the profit of a seller who knew each demand curve."""
        best = sum(
            share * self.imagined[name].best_profit(self.cost)
            for name, share in self.mix.items()
        )
        return float(self.weights @ self.by_dataset(np.asarray(best)))

    def bidders(self, number: int) -> tuple[Array, Array]:
        """Draw so many bids for each auction, and their bidders' segments."""
        shape = len(self.owners), number
        kinds = self.rng.choice([*self.mix], shape, p=[*self.mix.values()])
        bids = np.zeros(shape)
        for name, curves in self.imagined.items():
            np.copyto(
                bids, curves.sample(self.rng, number), where=kinds == name
            )
        return bids, kinds

    def profits(self, sizes: Sequence[int]) -> tuple[Array, Array]:
        """Score auctions of these sizes on the drawn curves, and on real bids.

        Each result is (sizes, datasets imitated).
        """
        # Each auction adds bidders to the last, so that luck cancels.
        bids, kinds = self.bidders(max(sizes))
        names = [f"invited {i}" for i in range(max(sizes))]
        found = np.zeros((2, len(sizes), len(bids)))
        for fold in range(FOLDS):
            others = (
                np.flatnonzero(self.folds != fold)
                if FOLDS > 1
                else range(len(self.rounds))
            )
            past = [self.rounds[i] for i in others]
            run = DryRun.of(self.settings, past, self.returning)
            for i, size in enumerate(sizes):
                run = run.expecting(self.buyers - size)
                for rows in self.alike(fold):
                    features = self.rounds[self.owners[rows[0]]].features
                    own = kinds[rows, :size]
                    sold = run.sell(
                        bids[rows, :size], own, names[:size], features
                    )
                    found[:, i, rows] = self.score(sold, own, rows)
        drawn, real = np.apply_along_axis(self.by_dataset, 2, found)
        return drawn, real

    def score(self, sold: Prices, kinds: Any, rows: list[int]) -> Array:
        """Return the auctions' profits on drawn curves, and on real bids."""
        found = np.zeros((2, len(rows)))
        for name, share in self.mix.items():
            prices = sold.asked, posted_to(sold, name)
            terms = *prices, self.buyers, self.cost, (kinds == name) / share
            found[0] += share * per_buyer(self.imagined[name][rows], *terms)
            found[1] += per_buyer(self.real[name][rows], *terms)
        return found

    def alike(self, fold: int) -> list[list[int]]:
        """Return a fold's auctions, in batches that share their features."""
        batches = defaultdict(list)
        for row in np.flatnonzero(self.folds[self.owners] == fold):
            known = self.rounds[self.owners[row]].features
            batches[*map(known.get, self.settings.features)].append(int(row))
        return list(batches.values())

    def error(self, profits: Array) -> float:
        """Return the standard error of a mean of the datasets' profits.

        It is a share of that mean.
        """
        if not (mean := self.weights @ profits):
            return 0.0
        relative = profits / mean
        variance = self.weights @ (relative - 1) ** 2 / (len(self.rounds) - 1)
        if len(profits) < len(self.rounds):  # Only some were imitated.
            variance += np.sum(np.diff(self.weights * relative) ** 2) / 2
        return float(np.sqrt(variance))
