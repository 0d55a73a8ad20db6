"""A private message for each bidder, with her own outcome and no other."""

import re
from collections import defaultdict
from hashlib import blake2b
from pathlib import Path

from mapp.selling.cautions.bids import warn
from mapp.selling.cautions.market import numbered
from mapp.selling.groups import key
from mapp.selling.money import count, money
from mapp.selling.sale import Sale
from mapp.store.staging import Stage, plain, staged
from mapp.validation.errors import InputError
from mapp.validation.paths import Location, expanded

STEM = 40  # characters of a name, which take at most 160 of 255 bytes
NOTICE = re.compile(r".*-[0-9a-f]{8}(-\d+)?\.txt")


def write_notices(sale: Sale, folder: Location) -> list[Path]:
    """Write a text file for each bidder of a sale, and return their paths.

    It tells her own bid, her price, whether she buys, and the posted price.
    The folder is made if need be, and no file in it is ever replaced.
    """
    with staged() as stage:
        return stage_notices(stage, sale, expanded(folder))


def stage_notices(stage: Stage, sale: Sale, folder: Path) -> list[Path]:
    """Draft the notices. One that is there already must be the same."""
    letters = {folder / name: text for name, text in compose(sale).items()}
    stage.folder(folder)
    for path, text in letters.items():
        if not path.exists() and not path.is_symlink():
            stage.new(path, text.encode())
        elif not path.is_file() or path.read_bytes() != text.encode():
            raise InputError(
                f"{path} holds another message, and would be overwritten. "
                "Give each sale a new folder for its notices."
            )
    found = [p for p in folder.iterdir() if NOTICE.fullmatch(p.name)]
    if others := sorted(set(found) - set(letters)):
        warn(
            f"{folder} also holds {count(len(others), 'notice')} of another "
            f"sale, such as {others[0].name}. Take care not to send them."
        )
    return list(letters)


def compose(sale: Sale) -> dict[str, str]:
    """Each bidder's message, by the name of its file."""
    people: dict[tuple[bytes, bytes], tuple[str, str]] = {}
    outcomes = defaultdict(list)
    for auction in sale:
        # Row 1 of one dataset need not be the person in row 1 of another.
        apart = auction.dataset if len(sale) > 1 and numbered(auction) else ""
        posted = money(auction.posted_price, sale.currency)
        for name, bid, _, price, buys in auction.rows():
            who = key(name), key(apart)
            people.setdefault(who, (name, f"{name} {apart}"))
            price_text = money(price, sale.currency)
            result = "You do not buy: your bid is below your price."
            if buys:
                result = f"You buy, and you pay {price_text}."
            outcomes[who].append(
                f"Dataset: {plain(auction.dataset)}\n"
                f"Your bid: {money(bid, sale.currency)}\n"
                f"Your price: {price_text}\n"
                f"{result}\n"
                f"Posted price from now on: {posted}\n"
            )
    letters: dict[str, str] = {}
    taken: set[str] = set()
    for who, (name, label) in sorted(people.items()):
        first = stem = file_stem(label, b"\0".join(who))
        while stem[len(first) - 8 :] in taken:  # Two hashes agree.
            stem = f"{first}-{len(taken)}"
        taken.add(stem[len(first) - 8 :])
        parts = f"To: {plain(name)}\n", *outcomes[who], CLOSING
        letters[f"{stem}.txt"] = "\n".join(parts)
    return letters


CLOSING = "Your bid did not set your price. It decided only whether you buy.\n"


def file_stem(name: str, identity: bytes) -> str:
    """A name's letters and digits, and a hash that tells it from any other.

    With the hash it is no device's name on Windows, such as NUL, and it
    differs from other names also where case and accents are not told apart.
    """
    words = "-".join(re.findall(r"[^\W_]+", name))[:STEM].rstrip("-")
    return (
        f"{words or 'bidder'}-{blake2b(identity, digest_size=4).hexdigest()}"
    )
