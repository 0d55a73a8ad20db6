"""Turn text, a workbook or data in memory into a grid of cells."""
