"""A simulated data vendor's market, and how simulated rounds are sold."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import ndtr

from mapp.numerics.arrays import Array
from mapp.reading.table import Round, Table, Tally
from mapp.selling.pricing import MarketRules, price_table
from mapp.selling.sale import Auction, Sale
from mapp.selling.settings import Settings
from mapp.validation.errors import InputWarning

KINDS = "fund", "company", "academic"
BUYER, DATASET = 0.5, 0.4  # the standard deviations of their log effects
PLAIN = MarketRules()  # a market that is not for returning buyers


@dataclass(frozen=True, eq=False)
class Season:
    """Some rounds of bids, and each one's dataset's true log effect."""

    rounds: list[Round]
    effects: Array


@dataclass(frozen=True)
class Vendor:
    """Kinds of buyer with lognormal values. Each tuple has one for a kind."""

    shares: tuple[float, ...] = 0.15, 0.35, 0.5
    medians: tuple[float, ...] = 3000, 900, 300
    chance: tuple[float, ...] = 0.6, 0.6, 0.6  # a log value's own deviation
    regulars: int = 60
    bidders: int = 15
    visitors: float = 1.0  # a visitor's value over a bidder's
    meaningless: bool = False  # whether the labels are dealt at random

    def season(self, rng: Generator, weeks: int) -> Season:
        """Draw the regulars, and their bids to two significant digits."""
        kinds = rng.choice(len(self.shares), self.regulars, p=self.shares)
        own = np.log(self.medians)[kinds] + rng.normal(0, BUYER, len(kinds))
        shuffled = rng.permutation(kinds)
        labels = np.array(KINDS)[shuffled if self.meaningless else kinds]
        effects, rounds = rng.normal(0, DATASET, weeks), []
        for week, effect in enumerate(effects):
            who = rng.choice(self.regulars, self.bidders, replace=False)
            logs = rng.normal(
                own[who] + effect, np.take(self.chance, kinds[who])
            )
            bids = np.array([float(f"{v:.2g}") for v in np.exp(logs)])
            names = tuple(f"buyer {i}" for i in who)
            segments = tuple(labels[who].tolist())
            rounds.append(
                Round(f"week {week}", names, bids, segments=segments)
            )
        return Season(rounds, effects)

    def sold(self, prices: Array, effect: float = 0.0) -> Array:
        """Return visitors' demand under each label, ``(kinds, prices)``."""
        centres = np.log(self.medians) + effect + np.log(self.visitors)
        spreads = np.hypot(BUYER, self.chance)[:, None]
        each: Array = ndtr((centres[:, None] - np.log(prices)) / spreads)
        return 0 * each + self.shares @ each if self.meaningless else each

    def share(self, prices: Array, chances: Array, effect: float) -> float:
        """Return what labels' prices earn, over the best single price."""
        each = np.geomspace(10, 1e6, 2000)
        best = np.max(each * (self.shares @ self.sold(each, effect)))
        return float(np.dot(self.shares, prices * chances) / best)

    def met(self, auction: Auction, effect: float) -> tuple[Array, Array]:
        """Return the price that each label meets, and its chance of a yes."""
        kinds, posted = KINDS[: len(self.shares)], auction.posted_price
        prices = np.array(
            [auction.posted_prices.get(k, posted) for k in kinds]
        )
        return prices, np.diag(self.sold(prices, effect))

    def earnings(
        self,
        rng: Generator,
        weeks: int = 30,
        learn: bool = False,
        skip: int = 10,
        **terms: Any,
    ) -> Array:
        """Return the revenue from visitors, over the best single price's.

        It has an entry for each week after the first ``skip``.
        """
        season, settings = self.season(rng, weeks), Settings(**terms)
        earned = np.empty(weeks)

        def visit(week: int, auction: Auction) -> tuple[Tally, ...]:
            effect = season.effects[week]
            prices, chances = self.met(auction, effect)
            earned[week] = self.share(prices, chances, effect)
            came = rng.multinomial(100, self.shares)
            yes = rng.binomial(came, chances)
            labels = KINDS if settings.segment else [""] * len(KINDS)
            return tuple(map(Tally, labels, prices, yes, came - yes)) * learn

        run_season(season.rounds, settings, visit, 0 if learn else skip)
        return earned[skip:]


def rounds_of(values: Array, name: str = "week {}") -> list[Round]:
    """Give ``(rounds, buyers)`` bids to the same buyers in every round."""
    buyers = tuple(f"buyer {i}" for i in range(values.shape[1]))
    return [Round(name.format(i), buyers, row) for i, row in enumerate(values)]


def sale(
    rounds: Sequence[Round],
    past: Sequence[Round],
    settings: Settings,
    rules: MarketRules = PLAIN,
) -> Sale:
    """Price rounds as a market does, without the warnings for its seller."""
    history = Table("market", tuple(past)) if past else None
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        table = Table("bids", tuple(rounds))
        return price_table(table, history, settings, rules)


def run_season(
    rounds: list[Round],
    settings: Settings,
    visit: Callable[[int, Auction], tuple[Tally, ...]],
    skip: int = 0,
) -> None:
    """Sell each round after the first ``skip``, from those before it."""
    past: list[Round] = []
    for week, sold in enumerate(rounds):
        if not settings.segment:
            sold = replace(sold, segments=())
        if week < skip:
            past.append(sold)
            continue
        (auction,) = sale([sold], past, settings)
        past.append(replace(sold, answers=visit(week, auction)))
