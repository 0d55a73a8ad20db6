"""Record what later buyers did at the posted price."""

from collections.abc import Sequence
from difflib import get_close_matches

from mapp.reading.table import Answer, normalise
from mapp.selling.cautions.market import numbered
from mapp.store.rounds import Entry, Store
from mapp.validation.errors import InputError

FAULTS = 10  # that one message lists
DID = "did not buy", "bought"


def record(store: Store, source: str, answers: Sequence[Answer]) -> int:
    """Store the answers that are new, all or none, and return their number."""
    rounds, new = store.by_name(), []
    known: dict[str, dict[str, tuple[bool | None, str]]] = {}
    faults: list[str] = []
    for row, dataset, buyer, bought, *_ in answers:
        name = normalise(dataset)
        entry = rounds.get(name)
        if name not in known:
            known[name] = on_record(store, entry)
            if fault := unsold(store, dataset, entry):
                faults.append(f"{source}, row {row}: {fault}")
        if not entry or not entry.terms or entry.void:
            continue
        if normalise(buyer) not in known[name]:
            known[name][normalise(buyer)] = bought, f"row {row}"
            new.append((entry, buyer, bought))
            continue
        did, where = known[name][normalise(buyer)]
        if did is None:
            faults.append(
                f"{source}, row {row}: {buyer!r} already bought {dataset!r} "
                "in its auction, and would count twice. Delete the row."
            )
        elif did != bought:
            faults.append(
                f"{source}, row {row}: {buyer!r} {DID[bought]} {dataset!r}, "
                f"which contradicts {where}, where she {DID[did]}. A buyer "
                "has one answer for each dataset: correct or delete the row."
            )
    if faults:
        more = len(faults) - FAULTS
        rest = [f"... and {more:,} more."] * (more > 0)
        lines = *faults[:FAULTS], *rest, "Nothing was recorded."
        raise InputError("\n".join(lines))
    if new:
        store.record(new)
    return len(new)


def on_record(
    store: Store, entry: Entry | None
) -> dict[str, tuple[bool | None, str]]:
    """Each buyer's answer, and where it is. None is the auction's sale."""
    if not entry or not entry.terms:
        return {}
    answers: dict[str, bool | None] = {}
    if not numbered(entry.round):  # Row numbers are nobody's names.
        rows = entry.auction().rows()
        answers = {name: None for name, *_, buys in rows if buys}
    answers |= entry.later
    return {normalise(n): (did, str(store.path)) for n, did in answers.items()}


def unsold(store: Store, dataset: str, entry: Entry | None) -> str | None:
    """Why a dataset has no posted price, if it has none."""
    if entry is None:
        return no_such_round(store, dataset)
    if entry.void:
        return f"{dataset!r} was voided. Sell it again, or delete its rows."
    if not entry.terms:
        return (
            f"{dataset!r} was imported, so it has no posted price. Delete "
            "its rows."
        )
    return None


def no_such_round(store: Store, dataset: str) -> str:
    names = dict.fromkeys(entry.round.dataset for entry in store.entries)
    close = get_close_matches(dataset, names, 1)
    guess = f" Did you mean {close[0]!r}?" if close else ""
    return (
        f"{store.path} has no dataset {dataset!r}.{guess} "
        "`mapp market show` lists them."
    )
