"""Generate a file shaped like the FCC's results of Auction 97.

It has the real file's number of columns and the names of those that we
read. Every bid, bidder and licence in it is simulated.
"""

import csv
import io

import numpy as np

READ = ["round", "item_name", "block", "bidder_name", "bid_amount"]
HEADER = ["auction_id", *READ, *(f"other_{i}" for i in range(93))]
PADDING = ["0.25", "", "", "text"] * 23 + ["a, b"]


def write_fcc(path, blocks, bids=41_609, rows=1_201_048):
    """Hide each block's last bids among earlier bids and incomplete rows."""
    rng = np.random.default_rng(0)
    last = [
        (
            int(rng.integers(100, 342)),
            f"AW-BEA{number // 70:03}-{block}",
            block,
            f"Bidder {number % 70}, Inc.",
            int(dollars),
        )
        for block, amounts in blocks.items()
        for number, dollars in enumerate(amounts)
    ]
    # An earlier bid may be the larger, so only the round tells them apart.
    earlier = [
        (rng.integers(1, 100), *last[i][1:4], rng.integers(1, 10**9))
        for i in rng.integers(len(last), size=bids - len(last))
    ]
    complete = last + earlier
    padding = io.StringIO()
    csv.writer(padding).writerow(PADDING)
    tail = padding.getvalue()
    with open(path, "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerow(HEADER)
        for row in rng.permutation(rows).tolist():
            number, licence, block, bidder, amount = complete[row % bids]
            if row >= bids:
                number = 341
                bidder, amount = ("", 1000) if row % 2 else (bidder, "")
            file.write(
                f'97,{number},{licence},{block},"{bidder}",{amount},{tail}'
            )
