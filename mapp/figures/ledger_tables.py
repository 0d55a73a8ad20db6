"""The ledger as tables, whose rows link to the sections that state them."""

from collections import Counter
from collections.abc import Iterable
from typing import get_args

from mapp.evidence.checks.findings import (
    Claim,
    Finding,
    Measurement,
    Verdict,
    raised,
)
from mapp.figures import Text, table

SOURCES = {
    "paper": "the paper",
    "implied": "implied",
    "code": "the authors' code",
    "ours": "this book",
}


def link(claim: Claim) -> str:
    return f"[{claim.title}](#{claim.label})"


def tally(findings: list[Finding]) -> str:
    """Count the verdicts, as in "3 hold and 1 fails"."""
    counts = Counter(finding.verdict for finding in findings)
    verbs = {
        "holds": ("holds", "hold"),
        "holds with conditions": (
            "holds with conditions",
            "hold with conditions",
        ),
        "fails": ("fails", "fail"),
        "not testable": ("is not testable", "are not testable"),
    }
    *most, last = [
        f"{counts[verdict]} {verbs[verdict][counts[verdict] > 1]}"
        for verdict in get_args(Verdict)
        if counts[verdict]
    ]
    return f"{', '.join(most)} and {last}" if most else last


def summary(findings: Iterable[Finding]) -> Text:
    """Return the count of the verdicts, and a line for each claim."""
    order = list(SOURCES)
    every = sorted(findings, key=lambda f: order.index(f.claim.source))
    stated = [f for f in every if f.claim.source == "paper"]
    count = (
        f"**Of the {len(stated)} claims that the paper states, "
        f"{tally(stated)}.** The ledger has {len(every)} claims in all, of "
        f"which {tally(every)}."
    )
    lines = [
        (link(f.claim), SOURCES[f.claim.source], f.verdict) for f in every
    ]
    listed = table(["claim", "made by", "verdict"], lines)
    return Text(f"{count}\n\n{listed.markdown}")


def seven_results(findings: Iterable[Finding]) -> Text:
    """Set each result as stated beside our proof, and its counterexamples."""
    found = {finding.claim.id: finding for finding in findings}

    def slope(claim: str, key: str = "slope") -> str:
        measured = found[claim][key]
        return f"{measured.value:.2f}, where it needs {measured.at_most:.2f}"

    power = found["proposition-3"]["flat_slope"].value
    saving = found["staying-away"]["gain"].value
    results = {
        "proposition-1": (
            "A bidder never loses, and never gains by waiting for the posted "
            "price.",
            "The same, for any estimator and any number of groups.",
            "Nothing is added. It does not cover [not bidding at "
            f"all](#staying-away-measured), which can save {saving:.2f}.",
        ),
        "proposition-2": (
            "No lie pays.",
            "The same, for one bidder in one round.",
            "Nothing is added. It does not cover [two bidders "
            f"together](#{found['collusion'].claim.label}), or [a buyer who "
            "returns](#claim-returning-buyer), and both can gain.",
        ),
        "proposition-3": (
            r"Regret is of order $\varepsilon^2$, if the best price is inside "
            "the range.",
            "The same, if revenue is curved at its peak.",
            f"[A flat peak](#flat-peak): the power is {power:.2f}, not 2."
            "<br>[A near tie](#near-tie): the power is 1.",
        ),
        "theorem-1": (
            r"With probability $1 - 1/n$, KDE's regret is of order "
            r"$n^{-2/3} \log n$.",
            "The same, if revenue is curved at its peak. [The "
            r"logarithm](#claim-exact-rates) can be $(\log n)^{2/3}$.",
            "[A flat peak](#claim-flat-and-tied): mean regret has the slope "
            f"{slope('theorem-1', 'flat_slope')}.<br>[A near tie](#tied-peaks)"
            ": no method beats $n^{-1/2}$ at that probability.",
        ),
        "proposition-4": (
            "With high probability, RDE's largest error is at most a constant "
            "times its total error.",
            "The same, for a known family. For a learnt family, with a "
            "constant that depends on the probability.",
            "A learnt family: the ratio's $1 - 1/n$ quantile grows like $n$ "
            "to the power "
            f"{found['proposition-4']['quantile_slope'].value:.2f}. That is "
            "measured, and not proved.",
        ),
        "theorem-2": (
            r"With probability $1 - 1/n$, RDE's regret is of order "
            r"$(\log n)^2/n$.",
            r"The order $(\log n)/n$, for a [regular family](#regular-family)"
            ": revenue curved at its peak, and exactly $K$ components.",
            "[A flat peak](#flat-family): mean regret has the slope "
            f"{slope('theorem-2', 'flat_slope')}.<br>[A near "
            "tie](#claim-theorem-2-tie): a lower bound on the quantile has "
            f"the slope {slope('theorem-2-tie')}.<br>[A rare "
            "remainder](#claim-theorem-2-remainder) beyond $K$ components: "
            f"that bound has the slope {slope('theorem-2-remainder')}.",
        ),
        "theorem-3": (
            r"Algorithm 1's average regret is of order $(\log T)^2/\sqrt T$.",
            "The same, for a regular family.",
            "[A flat peak](#flat-family): average regret has the slope "
            f"{slope('theorem-3', 'flat_slope')}.<br>A near tie or a "
            "remainder: we know of no failure.",
        ),
    }
    header = ["result", "the paper states", "we prove"]
    return table(
        [*header, "what breaks without each added condition"],
        [(link(found[name].claim), *cells) for name, cells in results.items()],
    )


def details(finding: Finding) -> Text:
    """Return one claim with every measurement behind it."""
    return Text(finding._repr_markdown_())


def rows(findings: Iterable[Finding]) -> Text:
    """Return the ledger's table: one row a claim."""

    def measured(found: Measurement) -> str:
        rule = found.rule.replace(" ", "\N{NO-BREAK SPACE}")
        judged = f"; rule {rule}, {found.result}" if rule else ""
        return f"{found.what}: **{found.reading}**{judged}"

    def row(finding: Finding) -> list[str]:
        claim = finding.claim
        told = [*map(measured, finding.headlines), finding.rest]
        source = "" if claim.source == "paper" else f" ({claim.source})"
        control = "<br>control caught" * bool(finding.control_caught)
        return [
            f"**{link(claim)}**{source}. "
            + raised(f"{claim.statement}<br>*{claim.conditions}*"),
            "<br>".join(
                text[0].upper() + text[1:] + "." for text in told if text
            ),
            f"**{finding.verdict}**{control}",
        ]

    header = ["claim, and *conditions*", "measured (99% interval)", "verdict"]
    return table(header, map(row, findings))
