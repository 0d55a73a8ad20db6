"""Would another method have earned more? Replay a history to find out."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mapp.mechanism import Estimator
from mapp.methods import BACKTESTED, HISTORYLESS, LEARNERS, automatic
from mapp.reading.table import Layout, Round, Table
from mapp.selling.advice.history import read_history
from mapp.selling.advice.ranking import Entry, rank, recommend
from mapp.selling.advice.replay import Replay, replay_all
from mapp.selling.advice.scores import FEWEST, INFORMED, SEGMENTED, Backtest
from mapp.selling.cautions.bids import warn, warn_of_features
from mapp.selling.groups import shuffle
from mapp.selling.money import count
from mapp.selling.pricer import Pricer
from mapp.selling.settings import Settings
from mapp.validation.arguments import check_count
from mapp.validation.errors import InputError
from mapp.validation.estimators import can

AUCTIONS = 4000  # to replay, unless that is under 1 or over 100 a dataset
RETURNING_AUCTIONS = 150  # at most, since those cannot be sold in batches


def backtest(
    history: Any,
    bidders: int = 10,
    *,
    methods: Sequence[str | Estimator] = BACKTESTED,
    method: str | Estimator | None = None,
    low: float | None = None,
    high: float | None = None,
    groups: int | None = None,
    seed: int = 0,
    tick: float | None = None,
    later: int | None = None,
    cost: float | None = None,
    features: str | Sequence[str] = (),
    segment: str | None = None,
    returning: bool = False,
    **layout: Any,
) -> Backtest:
    """Score each method on datasets and buyers that it did not see.

    Half the datasets are the history for the other half, and then the halves
    swap. On each dataset some buyers, drawn at random, bid in the auction,
    and the rest come later and meet its posted price. Standard errors count
    datasets, not draws.

    Args:
        history: The bids on earlier datasets, in any form that ``price``
            takes.
        bidders: How many of a dataset's buyers bid. The default is 10.
        methods: The names or ``Estimator`` objects to score. The default is
            ecdf, kde, rde, bayes and pooled.
        method: The method in use, which is scored too, and which another must
            clearly beat to be recommended. The default is bayes if that is
            among the ``methods``, and otherwise the first of them.
        low: The lowest price, if any. A bid below it never counts as a buyer.
        high: The highest price, if any.
        groups: The number of groups of bidders. The default is two, or a
            group for each buyer if ``returning``.
        seed: Draws the halves and the bidders. The default is 0.
        tick: Prices are rounded down to a multiple of this, or else to a cent.
        later: The number of later buyers to expect, if any. The score then
            counts what the bidders paid too, and the buyers who did not bid
            stand for so many.
        cost: What it costs to serve one buyer, if anything. The scores are
            then profits.
        features: Columns that describe each dataset, by default none. Each
            method that learns is scored both with them and without.
        segment: A column that holds each buyer's kind, by default none. Each
            method is scored both with a price for each kind and without.
        returning: Whether to price as a market for returning buyers does,
            which needs a history that names its bidders. False by default.
        layout: How to read the history: the keywords ``bid_column``,
            ``sheet``, ``decimal`` and the rest that ``price`` lists.

    Returns:
        A ``Backtest``, with a ``Score`` for each of its ``methods``. Its
        ``recommended`` method is the one in use, unless another earned more
        money than luck would explain.
    """
    check_count("bidders", bidders, least=1)
    reading = Layout.of(features=features, segment=segment, **layout)
    terms = Settings(low, high, seed=seed, tick=tick, later=later, cost=cost)
    chosen, in_use = contenders(methods, method, bidders)
    table, terms, rules = read_history(
        history, reading, terms, groups, returning
    )
    # An estimator may bring its own range, where the seller has given none.
    settings = [replace(terms, method=each) for each in chosen]
    scored, others = split(table, bidders, seed)
    auctions = RETURNING_AUCTIONS if returning else AUCTIONS
    if returning:
        scored, others = scored[:auctions], others + scored[auctions:]

    names = unique([each.method_name for each in settings])
    entries = with_columns(names, settings)
    informed = [each for _, _, each, _ in entries if each.features]
    if terms.features and not informed:
        warn("the features have no effect: none of these methods learns")
    rng = np.random.default_rng(seed % 2**64)
    draws = min(max(auctions // len(scored), 1), 100)
    takings, replays = [], []
    for half in 0, 1:
        past, rounds = scored[1 - half :: 2] + others, scored[half::2]
        if informed:
            warn_of_features(table, rounds, Pricer.of(informed[0], past))
        drawn = [Replay.of(r, bidders, draws, rng, terms) for r in rounds]
        pricers = (Pricer.of(entry.settings, past) for entry in entries)
        takings.append(
            [replay_all(drawn, rules.auctioneer(p)) for p in pricers]
        )
        replays += drawn
    earned, best = np.hstack(takings), np.array([r.best for r in replays])
    current = names[in_use]
    return Backtest(
        rank(entries, earned, best, current),
        bidders,
        len(scored),
        sum(len(replay.early) for replay in replays),
        table.currency,
        terms.cost,
        later,
        tuple(terms.features),
        terms.segment,
        bool(returning),
        current,
        recommend(entries, earned[..., 0], best, current, len(scored[::2])),
    )


def contenders(
    methods: Any, method: Any, bidders: int
) -> tuple[list[Any], int]:
    """Return the methods to score, and the place of the one in use."""
    one = isinstance(methods, str) or can(methods, "demand")
    default = automatic(history=True)
    chosen = [methods] if one else list(methods)
    chosen = [default if each == "auto" else each for each in chosen]
    method = default if method == "auto" else method
    if bidders == 1:  # The other methods need somebody else's bid.
        chosen = [each for each in chosen if each not in HISTORYLESS]
    if not (chosen or method) or (bidders == 1 and method in HISTORYLESS):
        raise InputError(
            f"no method to score; one bidder needs {', '.join(LEARNERS)}"
        )
    if method is None:
        return chosen, chosen.index(default) if default in chosen else 0
    chosen += [method] * (method not in chosen)
    return chosen, chosen.index(method)


def with_columns(names: list[str], settings: list[Settings]) -> list[Entry]:
    """Enter each method plain, and then add the features and the segments."""
    entries = []
    for name, full in zip(names, settings, strict=True):
        own, columns = replace(full, features=(), segment=None), ""
        entries.append(Entry(name, columns, own, None))
        if full.features and full.learns:
            own, columns = replace(own, features=full.features), INFORMED
            entries.append(Entry(name, columns, own, len(entries) - 1))
        if full.segment:
            own = replace(own, segment=full.segment)
            columns += SEGMENTED
            entries.append(Entry(name, columns, own, len(entries) - 1))
    return entries


def split(
    table: Table, bidders: int, seed: int
) -> tuple[list[Round], list[Round]]:
    """Return the datasets that can be scored, shuffled, and the rest."""
    order = shuffle(seed, "", [sold.dataset for sold in table.rounds])
    scored: list[Round] = []
    others: list[Round] = []
    for sold in (table.rounds[i] for i in order):
        (scored if len(sold.bids) > bidders else others).append(sold)
    if len(scored) < 2:
        sizes = sorted(len(sold.bids) for sold in table.rounds)
        remedy = "Come back when more have been sold."
        if len(sizes) > 1 and sizes[-2] > 1:
            remedy = f"Try --bidders {(sizes[-2] + 1) // 2}."
        raise InputError(
            f"{table.source}: a backtest needs two datasets with more than "
            f"{count(bidders, 'bid')}, so that some buyers can come later, "
            f"and found {len(scored)}. {remedy}"
        )
    if others:
        warn(
            f"{table.source}: datasets with {count(bidders, 'bid')} or fewer "
            f"({len(others):,} of {len(order):,}) leave no later buyers, so "
            "they serve only as history."
        )
    if len(scored) < FEWEST:
        warn(f"with {len(scored)} datasets, the standard errors are rough")
    return scored, others


def unique(names: list[str]) -> list[str]:
    """Number the names that come more than once."""
    return [
        f"{name} {names[: i + 1].count(name)}" if name in names[:i] else name
        for i, name in enumerate(names)
    ]
