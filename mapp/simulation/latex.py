"""Write a table as LaTeX that needs no package."""

import re
from collections.abc import Iterable, Mapping

SPECIAL = {
    **{mark: "\\" + mark for mark in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    # After the end of a row, LaTeX would read these as part of its `\\`.
    "[": "{[}",
    "*": "{*}",
}


def text(name: str) -> str:
    """Escape a name, so that it is typeset as it is and commands nothing."""
    one_line = "".join(c if c.isprintable() else " " for c in name)
    escaped = one_line.translate(str.maketrans(SPECIAL))
    return re.sub("-(?=-)", "-{}", escaped)  # or two would make a dash


def tabular(
    sizes: Iterable[int],
    blocks: Mapping[str, Mapping[str, list[str]]],
    notes: Iterable[str],
) -> str:
    """Set each market's methods between rules, with a figure for each size."""
    header = [f"$n = {n}$" for n in sizes]
    lines = [f"% {text(note)}" for note in notes]
    lines += [rf"\begin{{tabular}}{{ll{'r' * len(header)}}}", r"\hline"]
    lines += [" & ".join(["market", "method", *header]) + r" \\", r"\hline"]
    for market, block in blocks.items():
        for i, (method, figures) in enumerate(block.items()):
            names = text(market) * (not i), text(method)
            signed = (re.sub("^-", "$-$", figure) for figure in figures)
            lines.append(" & ".join([*names, *signed]) + r" \\")
        lines.append(r"\hline")
    return "\n".join([*lines, r"\end{tabular}"])
