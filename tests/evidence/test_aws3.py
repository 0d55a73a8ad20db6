"""The FCC's reader on generated files, and the AWS-3 market."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, stats

import mapp
from mapp.evidence import aws3
from mapp.evidence.real_data import data_file
from tests.evidence.fcc_file import write_fcc

HEADER = "round,item_name,block,bidder_name,bid_amount\n"
# Unlike the curves in shape, and like them in what Table 1 shows.
PLANTED = {
    block: np.exp(np.linspace(row.least, row.most, row.bids)).round()
    for block, row in aws3.PUBLISHED.items()
}
needs_block_g = pytest.mark.skipif(
    not data_file(aws3.BLOCK_G_FILE), reason="needs block G in MAPP_DATA"
)


@pytest.fixture(scope="module")
def fcc(tmp_path_factory):
    path = tmp_path_factory.mktemp("fcc") / aws3.FCC_FILE
    write_fcc(path, PLANTED, bids=15_000, rows=30_000)
    return path


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("MAPP_DATA", str(tmp_path))
    return tmp_path


@pytest.fixture
def market(folder):
    lines = [f"{bid:.0f}\n" for bid in PLANTED["G"][::-1]]
    (folder / aws3.BLOCK_G_FILE).write_text("bid\n" + "".join(lines))
    return aws3.market()


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "results.csv"
    path.write_bytes(text.encode(encoding))
    return {k: v.tolist() for k, v in aws3.read_fcc(path).items()}


def test_the_reader_finds_the_planted_last_bids_and_table_1(fcc):
    found = aws3.read_fcc(fcc)
    assert list(found) == ["A1", "B1", "G", "H", "I", "J"]
    assert sum(map(len, found.values())) == 8897
    for block, row in aws3.table_1(found).items():
        assert np.array_equal(found[block], PLANTED[block])
        assert row[:3] == pytest.approx(aws3.PUBLISHED[block][:3], abs=0.005)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252"])
def test_the_last_bid_is_the_latest_rounds(tmp_path, encoding):
    rows = [
        "10,L1,G,Zoë,500",  # round 10 is after round 9, though not as text
        "9,L1,G,Zoë,900",
        "11,L1,G,Zoë,",
        "12,L1,G,Zoë,NA",
        "3,L1,G,Zoé,100.0000",
        "",
        '3,L2,G,"Zoë",200',
        "4,L3,H,,700",
    ]
    text = HEADER.upper() + "\r\n".join(rows)
    assert read(tmp_path, text, encoding) == {"G": [100, 200, 500]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "line 1: no column is called 'round'"),
        ("round,item_name,block,bidder_name\n", "'bid_amount'"),
        (HEADER + "1,L,G,A,5\n2,L,G,A,lots\n", "line 3: bid_amount.*'lots'"),
        (HEADER + "1,L,G,A,0\n", "line 2: bid_amount"),
        (HEADER + "1,L,G,A,inf\n", "line 2: bid_amount"),
        (HEADER + "first,L,G,A,5\n", "line 2: round"),
        (HEADER + "1,L,G,A,5\n2,L,G", "line 3: 3 cells under 5"),
        (HEADER + "1,L,G,A,1,000\n", "line 2: 6 cells under 5"),
        (HEADER + '1,L,G,"A,5\n', "line 2"),
    ],
)
def test_a_faulty_file_is_refused_with_its_line(tmp_path, text, cause):
    with pytest.raises(mapp.InputError, match=rf"results\.csv.*{cause}"):
        read(tmp_path, text)


@pytest.mark.parametrize("block", aws3.PUBLISHED)
def test_a_block_from_the_figure_has_its_curve_and_its_statistics(block):
    logs, row = np.log(aws3.from_curve(block)), aws3.PUBLISHED[block]
    assert (len(logs), logs.min(), logs.max()) == pytest.approx(row[:3], 1e-6)
    assert logs.mean() == pytest.approx(row.mean, abs=0.03)
    assert logs.std() == pytest.approx(row.sd, abs=0.08)
    points, density = aws3.curve(block)
    below = integrate.cumulative_trapezoid(density, points, initial=0)
    assert below[-1] == pytest.approx(1, abs=0.02)
    found = stats.ecdf(logs).cdf.evaluate(points)
    assert found == pytest.approx(below / below[-1], abs=0.005)


@needs_block_g
def test_block_gs_curve_is_the_kernel_estimate_of_its_real_bids():
    real = np.log(aws3.market().blocks["G"])
    points, density = aws3.curve("G")
    assert abs(stats.gaussian_kde(real)(points) - density).max() < 0.0004
    drawn = np.log(aws3.from_curve("G"))
    assert stats.ks_2samp(real, drawn).statistic < 0.01


def test_the_manual_prints_the_published_statistics():
    page = Path(__file__).parents[2] / "book" / "reference" / "data.md"
    rows = re.findall(r"(?m)^\| (\w\d?) \|(.*)\|$", page.read_text("utf-8"))
    assert {
        block: tuple(float(x.replace(",", "")) for x in cells.split("|"))
        for block, cells in rows
    } == aws3.PUBLISHED


def test_curves_are_labelled_until_the_fccs_file_replaces_them(
    market, fcc, monkeypatch
):
    assert market.real == ("G",) and "figure" in market.label
    named = aws3.market(fcc)
    monkeypatch.setenv("MAPP_DATA", str(fcc.parent))
    for real in named, aws3.market():
        assert len(real.real) == 6 and "figure" not in real.label
        assert np.array_equal(real.blocks["H"], PLANTED["H"])
        assert np.array_equal(real.values, market.values)


def test_the_history_takes_turns_through_every_block_but_g(market):
    rng = np.random.default_rng(0)
    past = market.in_dollars().history(rng, 7, 50)
    rescaled = market.history(rng, 7, 50)
    for t, block in enumerate(["A1", "B1", "H", "I", "J", "A1", "B1"]):
        logs, row = np.log(market.blocks[block]), aws3.PUBLISHED[block]
        scaled = np.interp(logs, (row.least, row.most), (1, 10))
        assert np.isin(past[t], market.blocks[block]).all()
        assert abs(rescaled[t, :, None] - scaled).min(axis=1).max() < 1e-5


def test_every_bid_survives_the_trip_to_the_log_scale_and_back(market):
    assert (market.values[0], market.values[-1]) == (1, 10)
    assert np.array_equal(market.dollars(market.values), PLANTED["G"])


def test_dollar_regret_by_brute_force(market):
    g = PLANTED["G"]
    earned = np.array([price * np.mean(g >= price) for price in g])
    lost = pytest.approx(earned.max() - earned, abs=1e-6)
    assert market.dollar_regret(market.values) == lost
    assert market.in_dollars().dollar_regret(g) == lost
    assert market.dollar_regret(market.values.reshape(-1, 2)).ravel() == lost


def test_missing_or_odd_data_is_reported(folder):
    assert not aws3.available()
    assert "all six blocks are read from" in aws3.market().label
    (folder / aws3.BLOCK_G_FILE).write_text("bid\n5\n5\n")
    assert aws3.available()
    with pytest.raises(mapp.InputError, match="two different bids"):
        aws3.market()
    (folder / aws3.BLOCK_G_FILE).write_text("bid\n5\n6\n")
    with pytest.warns(mapp.InputWarning, match="2 bids.*Table 1 has 4286"):
        aws3.market()
    (folder / aws3.FCC_FILE).write_text(HEADER + "1,L,G,A,5\n1,L,G,B,6\n")
    with pytest.raises(mapp.InputError, match="block A1"):
        aws3.market()


@needs_block_g
def test_the_log_scale_moves_the_real_block_gs_best_price():
    real, rng = aws3.market(), np.random.default_rng(0)
    rescaled, dollars = real.draw(rng, 1), real.in_dollars().draw(rng, 1)
    assert rescaled.best_price == pytest.approx(4.139, abs=5e-4)
    assert rescaled.best_revenue == pytest.approx(3.304, abs=5e-4)
    assert real.dollars(rescaled.best_price) == 116_000
    assert dollars.best_price == 58_561_000
    lost = real.dollar_regret(rescaled.best_price) / dollars.best_revenue
    assert 1 - lost == pytest.approx(0.054, abs=5e-4)
