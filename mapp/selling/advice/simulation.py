"""Simulate auctions of datasets like the past ones, and count the profit."""

from collections import defaultdict
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mapp.extensions.invitations import Staircases, imagine, per_buyer
from mapp.extensions.segments import Names
from mapp.numerics.arrays import Array, Indices
from mapp.reading.table import Round
from mapp.selling.auctions import Prices
from mapp.selling.labels import Stacked
from mapp.selling.pricer import Pricer
from mapp.selling.pricing import MarketRules
from mapp.selling.settings import Settings


@dataclass(frozen=True)
class Effort:
    """How much to simulate."""

    auctions: int = 500  # of each size
    datasets: int = 500  # that they imitate, at most
    bidders: int = 2048  # in one auction, at most

    @classmethod
    def of(cls, settings: Settings, rules: MarketRules) -> "Effort":
        """Do less where each dataset, or each bidder, is priced apart."""
        effort = cls()
        if rules.secret:
            effort = cls(auctions=120, datasets=120, bidders=128)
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


class Imitation(NamedTuple):
    """One segment's demand in each simulated auction, seen in three ways.

    The two counts of real bids are shares of the bids of every segment.
    """

    drawn: Staircases  # from the posterior
    seen: Staircases  # among the real bids that the posterior was given
    unseen: Staircases  # among the rest of them


def imitate(
    sold: Round, segment: str, world: Pricer, times: int, rng: Generator
) -> Imitation:
    """Imitate a round so many times, with its bids held out by turns."""
    kinds, size = Stacked([sold]).segments, len(sold.bids)
    order = rng.permutation(np.lexsort((kinds, sold.bids)))
    shown = max(3 * size // 4, 1)  # A lone bid has to serve twice.
    turns = np.arange(size) + np.arange(times)[:, None] * (size - shown)
    bids, kinds = sold.bids[order[turns % size]], kinds[order[turns % size]]

    def counted(part: slice) -> Staircases:
        rows = zip(bids[:, part], kinds[:, part] == segment, strict=True)
        prices = [np.sort(row[own]) for row, own in rows]
        whole = bids[:, part].shape[1]
        return Staircases(
            prices, [np.arange(len(p), 0, -1) / whole for p in prices]
        )

    labels = {"segment": kinds[:, :shown]}
    estimator = world.given(segment=segment).with_labels(labels)
    return Imitation(
        imagine(estimator, bids[:, :shown], rng),
        counted(slice(shown)),
        counted(slice(min(shown, size - 1), None)),
    )


class Simulation:
    """Sales to so many `buyers`. Every profit here is from one buyer."""

    def __init__(
        self,
        settings: Settings,
        rounds: Sequence[Round],
        rules: MarketRules,
        buyers: int,
        rng: Generator,
    ) -> None:
        self.settings, self.rounds, self.rules = settings, rounds, rules
        self.buyers, self.cost = buyers, settings.cost or 0.0
        self.effort = Effort.of(settings, rules)
        scales = np.array([sold.bids.mean() for sold in rounds])
        self.imitated, self.times, self.weights = allot(scales, self.effort)
        self.owners = self.imitated.repeat(self.times)
        # Each dataset is sold by a seller who learnt from the other half.
        self.halves = scales.argsort(kind="stable").argsort() % 2
        self.pasts = [[*compress(rounds, self.halves != h)] for h in (0, 1)]
        kinds = Stacked(rounds).segments
        names, counts = np.unique(kinds, return_counts=True)
        self.mix = dict(zip(names.tolist(), counts / len(kinds), strict=True))

        # A range's low end moves bids up to it, but those buyers do not buy.
        plain = replace(settings, method="bayes", low=None, features=())
        worlds = [Pricer.of(plain, past) for past in self.pasts]
        luck, self.rng = rng.spawn(2)
        self.demands = {}
        for name in self.mix:
            same = deepcopy(luck)  # which keeps the segments' curves in step
            parts = [
                imitate(rounds[i], name, worlds[self.halves[i]], times, same)
                for i, times in zip(self.imitated, self.times, strict=True)
            ]
            joined = map(Staircases.joined, zip(*parts, strict=True))
            self.demands[name] = Imitation(*joined)

    def by_dataset(self, profits: Array) -> Array:
        """Average the auctions that imitate each dataset (the last axis)."""
        starts = self.times.cumsum() - self.times
        parts = profits / self.times.repeat(self.times)
        return np.add.reduceat(parts, starts, axis=-1)

    def ideal(self) -> float:
        """Return the profit of a seller who knew each demand curve."""
        best = sum(
            share * self.demands[name].drawn.best_profit(self.cost)
            for name, share in self.mix.items()
        )
        return float(self.weights @ self.by_dataset(np.asarray(best)))

    def bidders(self, number: int) -> tuple[Array, Names]:
        """Draw so many bids for each auction, and their bidders' segments."""
        shape = len(self.owners), number
        kinds = self.rng.choice([*self.mix], shape, p=[*self.mix.values()])
        bids = np.zeros(shape)
        for name, demand in self.demands.items():
            values = demand.drawn.sample(self.rng, number)
            np.copyto(bids, values, where=kinds == name)
        return bids, kinds

    def profits(self, sizes: Sequence[int]) -> Array:
        """Score auctions of these sizes in each of an `Imitation`'s ways.

        The result is (ways, sizes, datasets imitated).
        """
        # Each auction adds bidders to the last, so that luck cancels.
        bids, kinds = self.bidders(max(sizes))
        names = [f"invited {i}" for i in range(max(sizes))]
        found = np.zeros((3, len(sizes), len(bids)))
        for half, past in enumerate(self.pasts):
            run = self.rules.auctioneer(Pricer.of(self.settings, past))
            for i, n in enumerate(sizes):
                run = replace(run, later=self.buyers - n)  # with the same fits
                for rows in self.alike(half):
                    features = self.rounds[self.owners[rows[0]]].features
                    own = kinds[rows, :n]
                    sold = run.dry_run(
                        bids[rows, :n], own, names[:n], features
                    )
                    found[:, i, rows] = self.score(sold, own, rows)
        return self.by_dataset(found)

    def score(self, sold: Prices, kinds: Names, rows: list[int]) -> Array:
        """Return these auctions' profits, (ways, auctions)."""
        found = np.zeros((3, len(rows)))
        for name, share in self.mix.items():
            own, posted = kinds == name, sold.posted_to(name)
            # If no bidder stands for the segment, its posted price does.
            absent = ~own.any(axis=1, keepdims=True)
            asked = np.where(absent, posted[:, None], sold.asked)
            weights = (own | absent) / np.mean(own | absent, 1, keepdims=True)
            terms = asked, posted, self.buyers, self.cost, weights
            each = [per_buyer(way[rows], *terms) for way in self.demands[name]]
            found += np.array([[share], [1], [1]]) * each
        return found

    def alike(self, half: int) -> list[list[int]]:
        """Return a half's auctions, in batches that share their features."""
        batches = defaultdict(list)
        for row in np.flatnonzero(self.halves[self.owners] == half):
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
