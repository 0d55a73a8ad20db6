"""The benchmarks' bookkeeping. Nothing here is timed."""

import csv
import re

import pytest

from benchmarks import __main__ as command
from benchmarks import page, processes
from benchmarks.measure import Row, cost_of


def test_the_page_shows_the_stored_results_of_every_section():
    text, results = page.PAGE.read_text("utf-8"), page.stored()
    assert page.filled(text, results) == text, "run `make bench`"
    marked = set(re.findall(r"<!-- (\w+) -->", text)) - {"machine", "end"}
    assert marked == set(results) == set(command.SECTIONS)


@pytest.mark.parametrize(
    ("value", "status", "shown"),
    [
        (9, 0, "| 9× | ≥ 2×, ≤ 10× | met |"),
        (11, 1, "missed"),
        (1, 1, "missed"),
    ],
)
def test_a_run_fills_the_page_and_reports_a_miss(
    value, status, shown, tmp_path, monkeypatch
):
    monkeypatch.setattr(page, "RESULTS", tmp_path / "results.json")
    monkeypatch.setattr(page, "PAGE", tmp_path / "page.md")
    page.PAGE.write_text("Prose.\n<!-- speed -->\nstale\n<!-- end -->\n")
    rows = [Row("A job", value, "×", least=2, most=10)]
    monkeypatch.setitem(command.SECTIONS, "speed", lambda: rows)

    monkeypatch.setattr("sys.argv", ["benchmarks", "speed", "--no-write"])
    assert command.main() == status
    assert not page.RESULTS.exists()

    monkeypatch.setattr("sys.argv", ["benchmarks", "speed"])
    assert command.main() == status
    text = page.PAGE.read_text("utf-8")
    assert text.startswith("Prose.") and shown in text and "stale" not in text


def test_a_failed_command_is_not_a_measurement():
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        cost_of("-c", "1 / 0")


def test_the_generated_bids_are_as_many_as_the_page_says(tmp_path):
    with processes.write_bids(tmp_path / "bids.csv", 200).open() as file:
        rows = list(csv.DictReader(file))
    assert len({(row["dataset"], row["bidder"]) for row in rows}) == 10_000
    assert len({row["dataset"] for row in rows}) == 200
