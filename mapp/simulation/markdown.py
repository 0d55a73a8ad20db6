"""Numbers as prose and as tables, for a notebook to show."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Text:
    """Markdown that a notebook shows as prose."""

    markdown: str

    def _repr_markdown_(self) -> str:
        return self.markdown

    def __repr__(self) -> str:
        return self.markdown


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Text:
    """Show rows as a table. Floats get three significant digits."""

    def line(cells: Iterable[object]) -> str:
        texts = (f"{c:.3g}" if isinstance(c, float) else str(c) for c in cells)
        return "| " + " | ".join(t.replace("|", r"\|") for t in texts) + " |"

    rule = ["---"] * len(header)
    return Text("\n".join(map(line, [header, rule, *rows])))
