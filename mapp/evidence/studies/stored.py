"""Where the stored results are found, and how they are kept."""

import json
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any


def book_file(name: str) -> Path:
    """`book/NAME` in a checkout; a wheel carries it inside the package."""
    package = Path(__file__).resolve().parents[2]
    shipped = package / name
    return shipped if shipped.exists() else package.parent / "book" / name


def results_folder() -> Path:
    """The folder of stored full-size results."""
    return book_file("results")


def read_results(name: str) -> dict[str, Any]:
    """Return a stored file's results, by part."""
    return dict(json.loads((results_folder() / name).read_bytes()))


def remake_results(name: str, parts: Mapping[str, Callable[[], Any]]) -> None:
    """Run the parts that the command line names, or all, and store each."""
    path = results_folder() / name
    for part in sys.argv[1:] or parts:
        print(part, flush=True)
        text = json.dumps(parts[part](), default=lambda array: array.tolist())
        short = json.loads(
            text, parse_float=lambda x: float(f"{float(x):.4g}")
        )
        stored = (read_results(name) if path.exists() else {}) | {part: short}
        path.write_text(json.dumps(stored, indent=1) + "\n", "utf-8")
