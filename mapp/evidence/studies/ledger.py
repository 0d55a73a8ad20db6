"""The stored ledger, whose rows this module remakes when run with their ids.

With no ids, every row is remade. A row that is not as recorded is shown, and
its stored copy is left alone.
"""

import json
import sys
from collections.abc import Iterable

from mapp.evidence.checks import CLAIMS, Finding, check_each
from mapp.evidence.studies.stored import results_folder


def read() -> tuple[tuple[Finding, ...], bool, int]:
    """Return the stored findings, whether they are full, and their seed."""
    run = json.loads((results_folder() / "ledger.json").read_bytes())
    rows = {row["id"]: row for row in run["claims"]}
    findings = (
        Finding.from_json(claim, rows[name])
        for name, claim in CLAIMS.items()
        if name in rows
    )
    return tuple(findings), run["full"], run["seed"]


def store(new: Finding) -> None:
    """Put one finding among the stored rows, in the ledger's order."""
    findings, full, seed = read()
    rows = {each.claim.id: each.to_json() for each in (*findings, new)}
    claims = [rows[name] for name in CLAIMS if name in rows]
    run = {"full": full, "seed": seed, "claims": claims}
    text = json.dumps(run, indent=1, allow_nan=False)
    (results_folder() / "ledger.json").write_text(text + "\n", "utf-8")


def main(claims: Iterable[str]) -> int:
    _, full, seed = read()
    failed = False
    for finding in check_each(claims or CLAIMS, full=full, seed=seed):
        if finding.as_recorded:
            store(finding)
            print(f"{finding.claim.id}: {finding.verdict}, stored", flush=True)
        else:
            failed = True
            print(f"NOT STORED, since not as recorded. {finding}", flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
