"""The stored run of ``mapp verify --full``, whose parts are its rows.

A row that is not as recorded is shown, and its stored copy is left alone.
"""

import json
from collections.abc import Iterable

from mapp.evidence.checks import CLAIMS, Finding, check_each
from mapp.evidence.studies.stored import record, results_folder
from mapp.simulation.files import write

FILE, PARTS, SEED = "ledger.json", CLAIMS, 0


def read() -> tuple[tuple[Finding, ...], bool, int]:
    """Return the stored findings, whether they are full, and their seed."""
    run = json.loads((results_folder() / FILE).read_bytes())
    rows = {row["id"]: row for row in run["claims"]}
    findings = (
        Finding.from_json(claim, rows[name])
        for name, claim in CLAIMS.items()
        if name in rows
    )
    return tuple(findings), run["full"], run["seed"]


def store(new: Finding) -> None:
    """Put one finding among the stored rows, in the ledger's order."""
    rows = {each.claim.id: each.to_json() for each in (*read()[0], new)}
    claims = [rows[name] for name in CLAIMS if name in rows]
    run = record(SEED, full=True, claims=claims)
    text = json.dumps(run, indent=1, allow_nan=False)
    write(results_folder() / FILE, text + "\n")


def main(claims: Iterable[str]) -> int:
    """Remake the named rows, or all of them, on every core."""
    failed = False
    for finding in check_each(claims or CLAIMS, full=True, seed=SEED, jobs=-1):
        if finding.as_recorded:
            store(finding)
            print(f"{finding.claim.id}: {finding.verdict}, stored", flush=True)
        else:
            failed = True
            print(f"NOT STORED, since not as recorded. {finding}", flush=True)
    return int(failed)
