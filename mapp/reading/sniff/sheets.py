"""Choose the sheet of a workbook that holds the bids."""

from mapp.reading.cells import Grid
from mapp.reading.findings import Findings
from mapp.reading.headings import Wanted, listing
from mapp.reading.load.files import Workbook
from mapp.reading.sniff.headers import find_header
from mapp.reading.table import normalise


def choose_sheet(book: Workbook, wanted: Wanted, findings: Findings) -> Grid:
    """The sheet that was asked for, or else the only one with bids."""
    sheets, layout = book.sheets, wanted.layout
    found, what = [s for s in sheets if s.visible], "sheet is visible"
    lone = layout.borrowed and not layout.own_sheet and len(sheets) == 1
    if layout.sheet is not None and not lone:
        name = str(layout.sheet)
        found = [s for s in sheets if normalise(s.name) == normalise(name)]
        found = found or [s for n, s in enumerate(sheets, 1) if str(n) == name]
        what = f"sheet is called {listing([name])}"
    if not found:
        names = listing(sheet.name for sheet in sheets)
        findings.stop("no_sheet", what=what, names=names)
    grids = list(map(book.grid, found))
    sure = [find_header(grid, wanted).sure for grid in grids]
    best = [g for g, n in zip(grids, sure, strict=True) if n == max(sure)]
    if len(best) > 1 and max(sure):
        names = listing(grid.sheet.name for grid in best)
        findings.stop("several_sheets", names=names)
    grid = max(best, key=lambda grid: len(grid.numbers))
    if len(sheets) > 1:
        findings.source += f", sheet {listing([grid.sheet.name])}"
    return grid
