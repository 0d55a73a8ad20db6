"""Deal named bidders into groups, and rounds into batches."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from hashlib import blake2b

import numpy as np

from mapp.numerics.arrays import Indices
from mapp.reading.table import Round, normalise

BATCH = 2000  # auctions: more would take more memory, and no less time


def key(name: str) -> bytes:
    return normalise(name).encode(errors="surrogatepass")


def keys(names: Sequence[str]) -> Iterable[bytes]:
    """Return each name's `key`, all at once if the names are plain."""
    joined = "\0".join(map(str.strip, names))
    if joined.isascii() and joined.count("\0") == len(names) - 1:
        return joined.lower().encode().split(b"\0")
    return map(key, names)


def names_in(rounds: Iterable[Round]) -> set[bytes]:
    return set(map(key, {name for sold in rounds for name in sold.bidders}))


def shuffle(seed: int, dataset: str, names: Sequence[str]) -> Indices:
    """Return the places of `names`, in the order of their hashes.

    Buyers can check their groups by this rule, so it must never change.
    """
    start = blake2b(b"%d\0%b\0" % (seed, key(dataset)), digest_size=16)
    hashes = []
    for name in keys(names):
        hashed = start.copy()  # twice as quick as making a new one
        hashed.update(name)
        hashes.append(hashed.digest())
    return np.frombuffer(b"".join(hashes), "S16").argsort()


def deal_again(
    names: Sequence[str], kept: Mapping[str, int], groups: int
) -> Indices:
    """Return the groups of shuffled names, some of which were dealt before.

    Those keep their groups, and each of the rest joins the smallest. If that
    leaves nobody to set a price, all are dealt afresh.
    """
    dealt = np.array([kept.get(normalise(name), -1) for name in names])
    most = max(min(groups, len(names)), dealt.max() + 1)
    sizes = np.bincount(dealt[dealt >= 0], minlength=most)
    for i in np.flatnonzero(dealt < 0):
        dealt[i] = sizes.argmin()
        sizes[dealt[i]] += 1
    if len(names) > 1 and not np.ptp(dealt):
        return np.arange(len(names)) % groups
    return dealt


def batches(rounds: Iterable[Round]) -> Iterator[list[Round]]:
    """Yield rounds of one size at a time."""
    sizes = defaultdict(list)
    for sold in rounds:
        sizes[len(sold.bids)].append(sold)
    for alike in sizes.values():
        for start in range(0, len(alike), BATCH):
            yield alike[start : start + BATCH]
