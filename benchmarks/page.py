"""Keep the results, and fill the book's page of benchmarks from them."""

import json
import os
import platform
import re
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

from benchmarks.measure import ROOT, Row
from mapp.figures import table

RESULTS = ROOT / "benchmarks" / "results.json"
PAGE = ROOT / "book" / "reference" / "benchmarks.md"
HEADER = ("what", "measured", "target", "result", "detail")


def machine() -> str:
    """Describe the hardware and the libraries."""
    info = Path("/proc/cpuinfo")
    named = info.exists() and re.search(
        r"model name.*: (.*)", info.read_text()
    )
    return (
        f"{named[1] if named else platform.machine()}, "
        f"{os.cpu_count()} cores, {platform.system()}, "
        f"Python {platform.python_version()}, NumPy {version('numpy')}, "
        f"SciPy {version('scipy')}"
    )


def stored() -> dict[str, Any]:
    return json.loads(RESULTS.read_text("utf-8")) if RESULTS.exists() else {}


def filled(page: str, results: dict[str, Any]) -> str:
    """Replace what stands between ``<!-- NAME -->`` and ``<!-- end -->``."""
    machines: dict[str, list[str]] = {}
    blocks = {}
    for name, section in results.items():
        rows = [Row(**row).cells for row in section["rows"]]
        if rows:
            columns = zip(HEADER, *rows, strict=True)
            header, *body = zip(
                *(cells for cells in columns if any(cells[1:])), strict=True
            )
            blocks[name] = table(header, body).markdown
        machines.setdefault(section["machine"], []).append(f"`{name}`")
    blocks["machine"] = "\n\n".join(
        f"Measured on {described}"
        + (f": {', '.join(names)}." if len(machines) > 1 else ".")
        for described, names in machines.items()
    )
    return re.sub(
        r"(?s)<!-- (\w+) -->\n.*?<!-- end -->",
        lambda found: (
            f"<!-- {found[1]} -->\n\n{blocks.get(found[1], 'Not measured.')}"
            "\n\n<!-- end -->"
        ),
        page,
    )


def record(name: str, rows: list[Row]) -> None:
    """Store one section's rows, and bring the page up to date."""
    section = {"machine": machine(), "rows": [asdict(row) for row in rows]}
    results = stored() | {name: section}
    text = json.dumps(results, indent=1, ensure_ascii=False, sort_keys=True)
    RESULTS.write_text(text + "\n", "utf-8")
    PAGE.write_text(filled(PAGE.read_text("utf-8"), stored()), "utf-8")
