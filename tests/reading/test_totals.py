"""A totals row is never a bid, and a bidder is never dropped as one."""

import pytest

from tests.reading.sheets import bids, load, refusal

ONE = "bidder,bid\nAnn,10\nBob,25\nCy,40\n"
TWO = "dataset,bidder,bid\nx,Ann,10\nx,Bob,25\n{}\ny,Ann,40\ny,Bob,7\n{}\n"


@pytest.mark.parametrize(
    "row",
    [
        *("Total,75", "TOTAL:,75.00", "Grand total,75", "Sub-total,75", ",75"),
        *("Total of all bids,75", "Total (3 bids),75", "Total EUR,75"),
        *("Sum,75", "Summe,75", "Gesamt,75", "Total général,75", "Итого,75"),
        *("合计,75", "I alt,75", "Összesen,75", "Totaal,75", "\nTotal,75"),
        *("Total,#REF!", "Total,=SUM(B2:B4)", "Total,", "Average,25"),
        "Total,99",
        *("Total,75\nCount,3\nMin,10\nMax,40", "Min,10\nMax,40\nMean,25"),
    ],
)
def test_summaries_are_skipped(row):
    assert bids(ONE + row, "not a bid") == [10, 25, 40]


@pytest.mark.parametrize(
    "rows",
    [
        ("x,Total,35", "y,Total,47"),
        ("x,,35", "y,,47\n,,82"),
        ("x Total,,35", "y Total,,47\nGrand Total,,82"),
        ("x,Total x,35", "y,Total for y,47"),
        (",Subtotal,35", ",Subtotal,47\n,Total,82"),
        ("Subtotal,,35", "Subtotal,,47"),
        ("", "Total,4,82"),
        ("Total,2,35", "Total,2,47"),
        ("", "Total,,9999"),
    ],
)
def test_subtotals_are_skipped(rows):
    assert bids(TWO.format(*rows), "not a bid") == [10, 25, 40, 7]


@pytest.mark.parametrize(
    "data",
    [
        "bidder,bid\nGesamt,75\nAnn,10\nBob,25\nCy,40",
        "bidder,bid\nTotal,75\n\nAnn,10\nBob,25\nCy,40",
        "bidder,bid\nAnn,10\nBob,25\nSubtotal,35\nCy,40",
        "bidder,bid\nAnn,10\nBob,25\nTotal,35\n\nCy,40",
        "bidder,bid\nAnn,10\nBob,25\nTotal,35\nCy,40\nTotal,40",
        "bidder,bid\nAnn,10\nBob,25\nCy,40\nSum,75\nPrices exclude tax,",
        "dataset,bid\nx,10\nx,25\nx,40\nTotal,75",
        "dataset,bid\nx,10\nx,25\nTotal,35\ny,40\nTotal,40",
        "note,bid\n,10\n,25\n,40\nTotal,75",
        "No.,bidder,bid\n1,A,10\n2,B,25\n3,C,40\nTotal,,75",
        "bid\n10\n25\n40\nTotal: 75",
        "bid\n10\n25\n40\nTotal\n75",
    ],
)
def test_totals_in_other_places(data):
    assert bids(data, "not a bid") == [10, 25, 40]


@pytest.mark.parametrize(
    "name",
    ["Total Energies", "TotalEnergies", "Sum Ting", "Max", "Min", "Media"],
)
def test_real_bidders_stay(name):
    assert bids(f"{ONE}{name},40") == [10, 25, 40, 40]
    first = ONE.replace("Ann", f"{name},75\nAnn")
    assert bids(first) == [75, 10, 25, 40]


@pytest.mark.parametrize("name", ["Total (UK)", "Total Net", "@SUM(A1)"])
def test_real_bidders_among_the_others_stay(name):
    table, _ = load(ONE.replace("Bob", name))
    assert table.rounds[0].bidders == ("Ann", name, "Cy")


def test_real_bidders_next_to_a_total_stay():
    assert bids(ONE + "Max,40\nTotal,115", "row 6:") == [10, 25, 40, 40]
    data = "bidder,bid\nAnn,10\nTotal,12\nMax,25\nCy,7"
    assert bids(data, "read as a bid") == [10, 12, 25, 7]
    data = TWO.format("x,Total,35\ny,Max,25", "")
    assert bids(data, "row 4:") == [10, 25, 25, 40, 7]


@pytest.mark.parametrize("name", ["Total sales", "Average price", "Total"])
def test_real_datasets_stay(name):
    data = f"dataset,bidder,bid\n{name},A,10\n{name},B,10\ny,A,3"
    assert bids(data) == [10, 10, 3]


@pytest.mark.parametrize(
    ("data", "row"),
    [
        (ONE.replace("Ann", "Total,75\nAnn"), 2),
        (ONE + ",99", 5),
        (ONE + "Total raised,75", 5),
        (ONE + "\nTakings,75", 6),
        (TWO.format(",Max,12", ""), 4),
        ("bid\n10\n25\n40\n75", 5),
        ("bid\n10\n25\n\n35", 5),
        ("dataset,bid\nx,10\nx,25\nx,35\ny,1\ny,4\ny,5", 4),
    ],
)
def test_what_stays_in_doubt_is_refused(data, row):
    message = refusal(data)
    assert f"row {row}:" in message
    assert "delete" in message.lower()


def test_a_likely_coincidence_is_only_pointed_out():
    assert bids("bid\n10\n20\n30", "sum of the bids") == [10, 20, 30]
    assert bids("bidder,bid\nA,10\nB,20\nC,30") == [10, 20, 30]
    assert bids(ONE + "Di,75", "sum of the bids") == [10, 25, 40, 75]
    assert bids("bid\n0\n0\n0\n0") == [0, 0, 0, 0]
