"""Move a stored dataset's posted prices on its later buyers' answers."""

from dataclasses import asdict, dataclass
from typing import Any

from mapp.selling.cautions import market as cautions
from mapp.selling.cautions.bids import warn
from mapp.selling.market.conversion import settings_of
from mapp.selling.market.history import answers_of, as_learnt, history_of
from mapp.selling.repricing import reprice
from mapp.store.records import PriceList, StoredRound
from mapp.store.rounds import Store
from mapp.validation.errors import InputError


@dataclass(frozen=True)
class Repricing:
    """A dataset's posted prices, after and before `MarketFile.reprice`.

    The mappings have a key for each segment, and are empty if there are none.
    """

    dataset: str  #: The dataset's name, as it is stored.
    currency: str | None  #: The market's currency.
    answers: int  #: How many answers the new prices rest on.
    posted_price: float  #: The price to post, or the largest of them.
    posted_prices: dict[str, float]  #: The price to post to each segment.
    previous_price: float  #: The `posted_price` until now.
    previous_prices: dict[str, float]  #: The `posted_prices` until now.
    least_price: float  #: The most that any bidder could have been asked.
    least_prices: dict[str, float]  #: The same for each segment.

    def to_dict(self) -> dict[str, Any]:
        """Return what `mapp market reprice --json` prints."""
        return asdict(self)


def repost(store: Store, entry: StoredRound) -> Repricing:
    """Post the prices that a round's answers suggest, if they are new."""
    dataset, auction = entry.round.dataset, entry.auction
    if entry.void or not auction:
        raise InputError(
            f"{dataset!r} was {'voided' if entry.void else 'imported'}, so it "
            "has no posted price to move."
        )
    answers, then = answers_of(store), settings_of(store, auction)
    sold, least = as_learnt(entry, then, answers), auction.least_prices
    new = old = auction.postings[-1].prices
    if sold.answers:
        cautions.warn_of_only_sales(store, answers)
        past = store.entries[: auction.known_rounds]
        earlier = [each for each in past if not each.void]
        learnt = answers if store.learn_from_sales else {}
        history, settings = history_of(store, earlier, then, learnt)
        first = auction.postings[0].prices
        new = PriceList(reprice(sold, history, settings, least, first))
    else:
        warn(
            f"{store.path} holds no answers on {dataset!r}, so its prices "
            "stay as they are. `mapp market record` stores answers."
        )
    if new != old:
        store.post(entry, new)
    return Repricing(
        dataset,
        store.currency,
        sum(tally.yes + tally.no for tally in sold.answers),
        **new.to_dict("posted"),
        **old.to_dict("previous"),
        **least.to_dict("least"),
    )
