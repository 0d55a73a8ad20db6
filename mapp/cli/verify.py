"""`mapp verify`: check the paper's claims."""

import json
import sys
from textwrap import fill
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from mapp.evidence.checks import Finding

WIDTH = 24  # of the column of ids
STYLES = {"holds": "green", "holds with conditions": "yellow", "fails": "red"}


def _show(finding: "Finding", details: bool) -> None:
    from rich.console import Console
    from rich.text import Text

    from mapp.evidence.checks.findings import ROLES

    console, claim, verdict = Console(), finding.claim, finding.verdict
    control = {True: "control caught", False: "CONTROL MISSED", None: ""}
    line = Text(f"{claim.id:<{WIDTH}}", style="bold")
    line.append(f"{verdict:<23}", style=STYLES.get(verdict, "dim"))
    line.append(control[finding.control_caught], style="not bold")
    line.rstrip()
    console.print(line)
    notes = [claim.statement]
    if details or not finding.as_recorded:
        notes.append(f"Conditions. {claim.conditions}")
        notes += [f"- {ROLES[m.role]}: {m}" for m in finding.by_role]
    elif finding.verdict == "not testable":
        notes.append(claim.conditions)
    else:
        told = [*map(str, finding.headlines), finding.rest]
        notes += [f"- {text}" for text in told if text]
    for note in notes:
        hang = "    " if note.startswith("-") else "  "
        width = max(console.width - 1, 20)
        print(fill(note, width, initial_indent="  ", subsequent_indent=hang))


def verify(
    claims: Annotated[
        list[str] | None,
        typer.Argument(
            help="Claims to check and show in detail, such as theorem-1. "
            "By default, all.",
            metavar="CLAIM",
            show_default=False,
        ),
    ] = None,
    full: Annotated[
        bool,
        typer.Option(
            "--full", help="Run larger simulations. This takes minutes."
        ),
    ] = False,
    seed: Annotated[int, typer.Option(help="Seed of the simulations.")] = 0,
    jobs: Annotated[
        int, typer.Option(help="Processes to use; -1 is one for each core.")
    ] = -1,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print one JSON document.")
    ] = False,
    only_list: Annotated[
        bool,
        typer.Option(
            "--list", help="List the recorded verdicts, and check nothing."
        ),
    ] = False,
) -> None:
    """Check the paper's claims by simulation.

    Exits with 1 if a verdict differs from the recorded one, or if a check
    misses its control: something made to break the claim.
    """
    from mapp.claims import Ledger
    from mapp.evidence.checks import CLAIMS, check_each
    from mapp.validation.arguments import check_choice

    chosen = list(dict.fromkeys(claims or CLAIMS))
    for name in chosen:
        check_choice("claim", name, CLAIMS)
    if only_list:
        rows = [{"id": c, "recorded": CLAIMS[c].recorded} for c in chosen]
        text = "\n".join(f"{c:<{WIDTH}}{CLAIMS[c].recorded}" for c in chosen)
        print(json.dumps({"claims": rows}) if as_json else text)
        return

    findings = []
    for finding in check_each(chosen, full=full, seed=seed, jobs=jobs):
        findings.append(finding)
        if not as_json:
            _show(finding, details=bool(claims))
        elif sys.stderr.isatty():
            done = f"{len(findings)}/{len(chosen)}"
            print(done, finding.claim.id, file=sys.stderr)
    ledger = Ledger(tuple(findings), full, seed)
    if as_json:
        print(json.dumps(ledger.to_json(), indent=1, allow_nan=False))
    elif ledger.as_recorded:
        print("\nEvery verdict is as recorded, and no control escaped.")
    for finding in ledger:
        claim = finding.claim
        if finding.verdict != claim.recorded:
            change = f"{finding.verdict!r}, but {claim.recorded!r} is recorded"
            print(f"{claim.id}: the verdict is {change}", file=sys.stderr)
        if finding.control_caught is False:
            print(f"{claim.id}: a control was not caught", file=sys.stderr)
    if not ledger.as_recorded:
        raise typer.Exit(1)
