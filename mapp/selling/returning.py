"""Price named buyers who return, each group from the others' bids alone."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from mapp.extensions.returning import (
    SHADE,
    Signed,
    run_returning,
    standing_group,
)
from mapp.numerics.arrays import Array, Indices
from mapp.reading.table import Round, Table, normalise
from mapp.selling.auctions import conclude
from mapp.selling.cautions.bids import refuse_lone_bidders, warn, warn_of_gifts
from mapp.selling.groups import key
from mapp.selling.methods import HISTORYLESS, LEARNERS, Pricer, Settings
from mapp.selling.money import count
from mapp.selling.pricing import survey
from mapp.selling.sale import Auction, Sale
from mapp.validation.errors import InputError

# Each known buyer costs a fit. Past so many, a round takes too long.
MOST_KNOWN = 300
# Stands for "a group each" in a fit, which must not count today's bidders.
MANY_GROUPS = 32
CROWD = 3  # bidders: so many strangers at once suggest that names change


def sell_returning(
    table: Table,
    history: Table | None,
    settings: Settings,
    secret: bytes,
    groups: int | None,
) -> Sale:
    """Price a table in so many standing groups, or each buyer alone."""
    currency, lots = prepare(table, history, settings, secret, groups)
    auctions = {a.dataset: a for lot in lots for a in lot.auctions()}
    sale = Sale(tuple(auctions[r.dataset] for r in table.rounds), currency)
    warn_of_gifts(sale.auctions)
    return sale


def review_returning(
    table: Table,
    history: Table | None,
    settings: Settings,
    secret: bytes,
    groups: int | None,
) -> None:
    """Give the warnings and refusals of `sell_returning`, and no price."""
    prepare(table, history, settings, secret, groups)


def require_names(table: Table) -> None:
    """Refuse bids that cannot be kept out of their own bidders' prices."""
    if table.anonymous:
        raise InputError(
            f"{table.source} does not name its bidders, and a market for "
            "returning buyers must know whose each bid is. Add a column of "
            "names that last, such as email addresses (--bidder-column)."
        )
    if table.stood_in:
        raise InputError(
            f"{table.source}, row {table.stood_in}: a name is missing, and a "
            "market for returning buyers must know each by the same name "
            "every time. Fill it in, or give --bidder-column the column that "
            "this market's names come from."
        )


def prepare(
    table: Table,
    history: Table | None,
    settings: Settings,
    secret: bytes,
    groups: int | None,
) -> tuple[str | None, list["Lot"]]:
    """Check a sale, and return its currency and its lots."""
    require_names(table)
    settings = replace(settings, groups=groups or MANY_GROUPS, shade=SHADE)
    currency, _ = survey(table, history, settings, market=True)
    on_sale = {normalise(sold.dataset) for sold in table.rounds}
    stored = history.rounds if history else ()
    past = [sold for sold in stored if normalise(sold.dataset) not in on_sale]
    regulars, today = names_in(past), names_in(table.rounds)
    warn_of_names(table, past, regulars, today)
    if settings.method in LEARNERS and not past:
        warn(
            f"the method {settings.method} needs a history, and there is "
            "none yet: the method auto sets these prices."
        )
    known = len(regulars | today)
    if min(known, groups or known) > MOST_KNOWN:
        warn(
            f"this market knows {count(known, 'buyer')}, and is slow because "
            "it fits the history anew for each one's group. Past about "
            f"{MOST_KNOWN} buyers, make a market with a few standing groups "
            "(`mapp market init --returning --groups 10`) and import this "
            "one's export."
        )

    def groups_of(names: set[bytes], number: int | None) -> set[int]:
        return {standing_group(secret, name, number) for name in names}

    # A group that is all there is, past and present, has nobody to be priced
    # from. Its members are then priced from each other.
    earlier = groups_of(regulars, groups)
    usual: list[Round] = []
    split: list[Round] = []
    for sold in table.rounds:
        bidders = names_in([sold])
        if len(regulars | bidders) == 1:
            refuse_lone_bidders(table, [sold])
        one = len(earlier | groups_of(bidders, groups)) == 1
        (split if one else usual).append(sold)
    if split:
        warn(
            f"everyone who has bid on {split[0].dataset!r} or before it is in "
            "one standing group, so each is priced from the others' bids."
        )
    return currency, [
        Lot(rounds, past, settings, secret, number, groups is None)
        for rounds, number in [(usual, groups), (split, None)]
        if rounds
    ]


def names_in(rounds: Sequence[Round]) -> set[bytes]:
    return set(map(key, {name for sold in rounds for name in sold.bidders}))


def warn_of_names(
    table: Table, past: list[Round], regulars: set[bytes], today: set[bytes]
) -> None:
    """Say if names do not seem to last, as a form's own ids do not."""
    if not past or regulars & today:
        return
    never = len(regulars) == sum(len(sold.bidders) for sold in past)
    if never or len(today) >= CROWD:
        warn(
            f"{table.source}: none of these bidders has bid before"
            f"{', and no name has ever come back' * never}. If the names are "
            "a form's own ids, buyers who return are not recognised, and can "
            "sway their own prices: choose a column of names that last, such "
            "as email addresses (--bidder-column)."
        )


@dataclass(frozen=True, eq=False)
class Lot:
    """Rounds on sale whose bidders fall into the same standing groups."""

    rounds: Sequence[Round]
    past: Sequence[Round]
    settings: Settings
    secret: bytes
    groups: int | None
    alone: bool  # whether the market gives each buyer a group of her own

    def auctions(self) -> Iterator[Auction]:
        @cache
        def group_of(name: str) -> int:
            return standing_group(self.secret, key(name), self.groups)

        def signed(sold: Round) -> Signed:
            groups = np.array([group_of(name) for name in sold.bidders])
            return Signed(sold.bids, groups, sold.features)

        today = [signed(sold) for sold in self.rounds]
        past = [signed(sold) for sold in self.past]
        outcomes = run_returning(today, past, self.rule, self.groups)
        each = zip(self.rounds, today, outcomes, strict=True)
        for sold, own, outcome in each:
            groups: Indices = own.groups
            if self.groups is None:  # Count from 0, in the order of names.
                names = np.array([key(n) for n in sold.bidders], dtype=object)
                groups = names.argsort().argsort()
            yield from conclude(
                [sold],
                np.sort(sold.bids)[None],
                groups[None],
                outcome.auction_prices,
                outcome.posted_price,
                self.whole.quoter(sold.features),
            )

    @cached_property
    def whole(self) -> Pricer:
        """What the whole history teaches: every newcomer's pricer."""
        return usable(Pricer.of(self.settings, self.past))

    def rule(self, history: list[Signed], others: list[Signed]) -> Array:
        """Price one group, from all that it may see and nothing else."""
        pricer = self.whole
        if sum(len(sold.bids) for sold in history) < self.size:
            pricer = usable(Pricer.of(self.settings, history))
        alike = defaultdict(list)
        for i, sold in enumerate(others):
            known = map(sold.features.get, self.settings.features)
            alike[len(sold.bids), *known].append(i)
        prices = np.empty(len(others))
        for places in alike.values():
            bids = np.sort([others[i].bids for i in places])
            seen, chosen = bids.shape[1], pricer
            if not seen and pricer.method in HISTORYLESS:
                chosen = automatic(pricer)
            groups = max(seen + 1, 2) if self.alone else None
            quoter = chosen.quoter(others[places[0]].features, groups)
            prices[places] = quoter.price(bids)
        return prices

    @cached_property
    def size(self) -> int:
        """The number of bids in the whole history."""
        return sum(len(sold.bids) for sold in self.past)


def usable(pricer: Pricer) -> Pricer:
    """Fall back on auto for a group that has no history to learn from."""
    stuck = not pricer.history and pricer.settings.method in LEARNERS
    return automatic(pricer) if stuck else pricer


def automatic(pricer: Pricer) -> Pricer:
    return replace(pricer, settings=replace(pricer.settings, method="auto"))
