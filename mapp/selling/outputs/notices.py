"""A private message for each bidder, with her own outcome and no other."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from hashlib import blake2b
from pathlib import Path

from mapp.reading.table import Round, Table
from mapp.selling.cautions.bids import and_more, warn
from mapp.selling.groups import key
from mapp.selling.money import count, money
from mapp.selling.outputs.paths import check_can_hold
from mapp.selling.sale import Auction, Sale
from mapp.store.records import numbered
from mapp.store.staging import Stage, staged
from mapp.validation.errors import InputError
from mapp.validation.keywords import known_keywords
from mapp.validation.paths import Location, expanded
from mapp.validation.text import plain

STEM = 40  # characters of a name, which take at most 160 of 255 bytes
NOTICE = re.compile(r".*-[0-9a-f]{8}(-\d+)?\.(txt|eml)")
FACT = re.compile(
    rb"(?m)^(?:Dataset|Your (?:segment|bid|price)|Posted price [a-z ]+): (.*)$"
)
CLOSING = (
    "Your bid did not set your price. It decided only whether you buy.\n"
    "The posted price may change, but it will never be below your price.\n"
)
CLOSING_BY_SEGMENT = (
    "Your bid did not set your price. It decided only whether you buy.\n"
    "Your segment's posted price may change, but it will never be below your\n"
    "price. Buyers in other segments have other prices.\n"
)


@dataclass
class Recipient:
    """Someone who bid, and the round and the place of each of her bids."""

    name: str  # by which her notice addresses her
    label: str  # from which its file is named
    bids: list[tuple[int, int]] = field(default_factory=list)
    email: str = ""


@known_keywords
def write_notices(sale: Sale, folder: Location) -> list[Path]:
    """Write a private message for each bidder of a sale.

    It tells her own bid, her price, whether she buys, and the posted price.
    If her email address is known, the text file has a ``.eml`` file of the
    same name beside it: a draft, to which a mail program adds the sender.

    :param sale: What `mapp.price` or `MarketFile.price` returned.
    :param folder: Where the files go. It is made if need be, and no file in
        it is ever replaced.

    Returns the paths of the text files, one for each bidder.
    """
    if not isinstance(sale, Sale):
        raise InputError(
            f"write_notices needs a whole sale, not {type(sale).__name__}"
        )
    check_can_hold(folder := expanded(folder))
    with staged() as stage:
        return stage_notices(stage, sale, folder)


def stage_notices(stage: Stage, sale: Sale, folder: Path) -> list[Path]:
    """Draft the notices. One that is there already must tell the same."""
    letters = {folder / name: content for name, content in compose(sale)}
    stage.folder(folder)
    for path, content in letters.items():
        if not path.exists() and not path.is_symlink():
            stage.new(path, content)
        elif not path.is_file() or not tells(path, content):
            raise taken(path)
    found = [p for p in folder.iterdir() if NOTICE.fullmatch(p.name)]
    if others := {p.stem: p for p in sorted(set(found) - set(letters))}:
        warn(
            f"{folder} also holds {count(len(others), 'notice')} of another "
            f"sale, such as {min(others.values()).name}. Take care not to "
            "send them."
        )
    return [path for path in letters if path.suffix == ".txt"]


def tells(path: Path, content: bytes) -> bool:
    """Whether a file holds this notice, perhaps in another release's words."""
    found = path.read_bytes()
    if path.suffix == ".eml":
        return found == content
    return FACT.findall(found) == FACT.findall(content)


def check_notices(table: Table, folder: Path) -> None:
    """Refuse a folder with notices that these bids could not have made."""
    if not folder.is_dir():
        return
    rounds = table.rounds
    people = recipients(rounds, [not table.anonymous] * len(rounds))
    for stem, person in people.items():
        if (path := folder / f"{stem}.txt").exists():
            text = path.read_text("utf-8", "replace") if path.is_file() else ""
            own = [plain(rounds[at].dataset) for at, _ in person.bids]
            if re.findall("(?m)^Dataset: (.*)$", text) != own:
                raise taken(path)


def taken(path: Path) -> InputError:
    return InputError(
        f"{path} holds another message, and would be overwritten. "
        "Give each sale a new folder for its notices."
    )


def recipients(
    rounds: Sequence[Auction | Round], named: Sequence[bool]
) -> dict[str, Recipient]:
    """Everyone who gets a notice, by the stem of her file's name.

    Two bids share a notice only if nothing suggests that two people made
    them, since a notice too many does no harm and a shared one tells a bid.
    """
    people: dict[tuple[bytes, ...], Recipient] = {}
    addresses = defaultdict(set)
    for sold in rounds:
        for name, email in zip(sold.bidders, sold.emails, strict=False):
            addresses[key(name)].update([key(email)] * bool(email))
    for at, sold in enumerate(rounds):
        # Row 1 of one dataset need not be the person in row 1 of another, nor
        # need a form's answer number 1 be.
        counted = not named[at] or numbered(sold.bidders)
        apart = sold.dataset if len(rounds) > 1 and counted else ""
        for i, name in enumerate(sold.bidders):
            email = sold.emails[i] if sold.emails else ""
            who: tuple[bytes, ...] = key(name), key(apart)
            if len(addresses.get(who[0], ())) > 1:  # namesakes
                who += (key(email or sold.dataset),)
            title = name if named[at] else f"bidder number {name}"
            person = people.setdefault(
                who, Recipient(title, f"{name} {apart}")
            )
            person.bids.append((at, i))
            person.email = person.email or email
    by_stem: dict[str, Recipient] = {}
    hashes: set[str] = set()
    for who, person in sorted(people.items()):
        first = stem = file_stem(person.label, b"\0".join(who))
        while stem[len(first) - 8 :] in hashes:  # Two hashes agree.
            stem = f"{first}-{len(hashes)}"
        hashes.add(stem[len(first) - 8 :])
        by_stem[stem] = person
    return by_stem


def compose(sale: Sale) -> Iterator[tuple[str, bytes]]:
    """Yield the name and the content of each file."""
    from mapp.selling.outputs.mail import draft, mailbox

    auctions, unusable = sale.auctions, []
    outcomes = [list(outcomes_of(each, sale.currency)) for each in auctions]
    people = recipients(auctions, [auction.named for auction in auctions])
    for stem, person in people.items():
        own = [auctions[at] for at, _ in person.bids]
        by_segment = any(auction.segments for auction in own)
        closing = CLOSING_BY_SEGMENT if by_segment else CLOSING
        body = "\n".join(
            [*(outcomes[at][i] for at, i in person.bids), closing]
        )
        yield f"{stem}.txt", f"To: {plain(person.name)}\n\n{body}".encode()
        if address := mailbox(person.email):
            about = own[0].dataset + and_more(len(own), "dataset")
            name = person.name if own[0].named else ""
            subject = f"Your bid on {about}"
            yield f"{stem}.eml", draft(name, address, subject, body)
        elif person.email:
            unusable.append(person)
    if unusable:
        first, more = unusable[0], and_more(len(unusable), "bidder")
        warn(
            f"no .eml file is written for {first.name!r}{more}, since "
            f"{first.email!r} is not one email address."
        )


def outcomes_of(auction: Auction, currency: str | None) -> Iterator[str]:
    """What each bidder is told of one dataset."""
    segments = auction.segments or [""] * len(auction.bids)
    each = zip(auction.rows(), segments, strict=True)
    for (_, bid, _, price, buys), segment in each:
        posted = auction._posted.to(segment)
        result = "You do not buy: your bid is below your price."
        if buys:
            result = f"You buy, and you pay {money(price, currency)}."
        yield (
            f"Dataset: {plain(auction.dataset)}\n"
            + f"Your segment: {plain(segment)}\n" * bool(segment)
            + f"Your bid: {money(bid, currency)}\n"
            f"Your price: {money(price, currency)}\n"
            f"{result}\n"
            f"Posted price today: {money(posted, currency)}\n"
        )


def file_stem(name: str, identity: bytes) -> str:
    """A name's letters and digits, and a hash that tells it from any other.

    With the hash it is no device's name on Windows, such as NUL, and it
    differs from other names also where case and accents are not told apart.
    """
    words = "-".join(re.findall(r"[^\W_]+", name))[:STEM].rstrip("-")
    return (
        f"{words or 'bidder'}-{blake2b(identity, digest_size=4).hexdigest()}"
    )
