"""Write a table as LaTeX that needs no package."""

import re
from collections.abc import Iterable, Sequence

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


def number(figures: str) -> str:
    """Give a number a true minus sign."""
    return re.sub("^-", "$-$", figures)


def tabular(columns: str, blocks: Iterable[Iterable[Sequence[str]]]) -> str:
    """Set blocks of rows, which are LaTeX already, between rules."""
    lines = [rf"\begin{{tabular}}{{{columns}}}", r"\hline"]
    for block in blocks:
        lines += [" & ".join(row) + r" \\" for row in block] + [r"\hline"]
    return "\n".join([*lines, r"\end{tabular}"])
