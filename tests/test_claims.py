"""`mapp verify`'s contract, and the ledger that the book shows.

`make test` runs the command itself on every claim.
"""

import ast
import json
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import mapp
from mapp import claims, limits
from mapp.cli import app
from mapp.evidence.checks import CLAIMS, Finding, check, incentives, register
from mapp.evidence.studies.stored import results_folder
from mapp.figures.claims import summary
from tools import mutants, random_mutants

ROOT = Path(__file__).parent.parent
THEORY = [f"proposition-{i}" for i in (1, 2, 3, 4)] + [
    f"theorem-{i}" for i in (1, 2, 3)
]
stored_ledger = cache(claims.stored)


def verify(*arguments):
    return CliRunner().invoke(app, ["verify", *arguments])


def test_json_follows_the_contract_and_the_seed():
    runs = [verify("proposition-3", "--json", "--seed", s) for s in "001"]
    assert [run.exit_code for run in runs] == [0, 0, 0]
    (first,), (again,), (other,) = (
        json.loads(run.stdout)["claims"] for run in runs
    )
    assert first["id"] == "proposition-3"
    assert first["verdict"] == "holds with conditions"
    assert first["control_caught"] is True
    assert first["measured"]["slope"] == pytest.approx(2, abs=0.05)
    assert first["measured"]["flat_slope"] == pytest.approx(4 / 3, abs=0.06)
    assert first == again
    assert first["measured"] != other["measured"]


def test_a_claim_that_fails_as_recorded_is_no_error():
    run = verify("assumptions", "assumptions")
    assert run.exit_code == 0
    assert run.stdout.count("fails") == 1


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_changed_verdict_exits_1(monkeypatch, flags):
    wrong = replace(CLAIMS["assumptions"], recorded="holds")
    monkeypatch.setitem(CLAIMS, "assumptions", wrong)
    run = verify("assumptions", *flags)
    assert run.exit_code == 1
    assert "'fails', but 'holds' is recorded" in run.stderr


def test_a_control_that_escapes_exits_1(monkeypatch):
    truthful = mapp.MAPP(mapp.ECDF()).run
    monkeypatch.setattr(incentives, "own_prices", truthful)
    run = verify("two-prices", "--json")
    (claim,) = json.loads(run.stdout)["claims"]
    assert (claim["verdict"], claim["control_caught"]) == ("holds", False)
    assert run.exit_code == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["assumptions", "theorem-9"], "theorem-9"),
        (["--seed", "-1"], "seed"),
        (["--jobs", "0"], "jobs"),
    ],
)
def test_bad_input_exits_2_before_any_check(arguments, cause):
    run = verify(*arguments)
    assert (run.exit_code, run.stdout) == (2, "")
    assert cause in run.stderr


def test_workers_change_no_number_and_see_the_callers_edits(monkeypatch):
    chosen = "assumptions", "optimal-rates", "returning-buyer"
    serial = mapp.verify(*chosen)
    assert mapp.verify(*chosen, jobs=2) == serial
    if sys.platform == "linux":
        monkeypatch.setattr(limits, "summed_regret", lambda pair: 1.0)
        assert verify(*chosen, "--jobs", "2").exit_code == 1


def test_the_stored_rules_are_steep_and_their_near_controls_caught():
    ledger = claims.stored()
    for claim, loosest, control in [
        ("theorem-1", -0.55, "wide_slope"),
        ("theorem-2", -0.80, "kde_slope"),
        ("theorem-3", -0.36, "slow_slope"),
    ]:
        found = ledger[claim]
        sizes, bound = found["slope"].curve.sizes, found["slope"].curve.bound
        own = np.polyfit(np.log(sizes), np.log(bound), 1)[0]
        assert own - 1e-9 <= found["slope"].at_most <= loosest
        assert found[control].rejected and found["flat_slope"].rejected


def test_the_list_names_every_claim():
    lines = verify("--list").stdout.splitlines()
    assert [line.split()[0] for line in lines] == list(CLAIMS)
    assert set(THEORY) <= set(CLAIMS)


def test_no_verdict_depends_on_real_data(monkeypatch, tmp_path):
    monkeypatch.setenv("MAPP_DATA", str(tmp_path))
    without = check("log-scale")
    # By logs the best price is 100; in dollars it is 1,000,000.
    bids = "\n".join(["bid", "1", *["100"] * 8, "1000000"])
    (tmp_path / "aws3_block_g.csv").write_text(bids)
    with pytest.warns(mapp.InputWarning, match="Table 1"):
        with_data = check("log-scale")
    assert with_data.measured["real_share"] == pytest.approx(90 / 100_000)
    assert without.measurements == with_data.measurements[:1]


def test_a_finding_reads_back_from_json():
    finding = mapp.verify("proposition-3")["proposition-3"]
    stored = json.loads(json.dumps(finding.to_json()))
    assert Finding.from_json(finding.claim, stored) == finding


def test_the_stored_ledger_is_a_full_run_of_todays_claims():
    ledger = claims.stored()
    assert ledger.full
    assert ledger.as_recorded
    assert [finding.claim.id for finding in ledger] == list(CLAIMS)
    assert all(set(f.claim.either_way) <= set(f.measured) for f in ledger)
    stored = json.loads((results_folder() / "ledger.json").read_bytes())
    assert "numpy" in stored.pop("versions")
    assert ledger.to_json() == stored


HOLDING = [c.id for c in CLAIMS.values() if c.recorded.startswith("holds")]


@pytest.mark.parametrize("claim", HOLDING)
def test_a_claim_that_holds_has_a_control_that_fails(claim):
    assert stored_ledger()[claim].control_caught is True


@pytest.mark.parametrize("claim", CLAIMS.values(), ids=CLAIMS)
def test_a_row_links_to_a_heading_in_its_chapter(claim):
    source = (ROOT / "mapp" / f"{claim.chapter}.py").read_text("utf-8")
    assert f"\n({claim.label})=\n#" in source


def test_no_two_claims_share_an_id():
    parts = "THEORY", "EXPERIMENTS", "CAVEATS", "OURS"
    assert sum(len(getattr(register, part)) for part in parts) == len(CLAIMS)


def test_the_summary_counts_the_verdicts_and_links_every_row():
    chosen = "proposition-1", "proposition-2", "theorem-1", "assumptions"
    text = summary(stored_ledger()[claim] for claim in chosen).markdown
    assert "3 claims that the paper states, 2 hold and 1 holds with" in text
    assert "of which 2 hold, 1 holds with conditions and 1 fails." in text
    assert all(f"](#claim-{claim})" in text for claim in chosen)


def test_an_unknown_keyword_is_named_before_any_check():
    with pytest.raises(mapp.InputError, match=r"'ful'.*full, seed, jobs"):
        mapp.verify(ful=True)


@pytest.mark.parametrize("mutant", mutants.MUTANTS, ids=lambda m: m.name)
def test_each_mutant_still_applies(mutant):
    source = (ROOT / "mapp" / f"{mutant.module}.py").read_text("utf-8")
    compile(mutants.patched(mutant, source), mutant.module, "exec")
    assert set(mutant.rows) <= set(CLAIMS) and (mutant.rows or mutant.test)
    assert (ROOT / "tests" / mutant.test).exists()


def test_a_random_bug_changes_one_thing_and_still_compiles():
    drawn = list(random_mutants.candidates("online"))
    trees = {ast.dump(ast.parse(mutant.wrong)) for mutant in drawn}
    assert ast.dump(ast.parse(drawn[0].right)) not in trees
    assert any("prices.min → prices.max" in mutant.name for mutant in drawn)
    rows = {row for each in random_mutants.ROWS.values() for row in each}
    assert rows <= set(CLAIMS)
