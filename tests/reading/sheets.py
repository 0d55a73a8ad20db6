"""Helpers for the tests of reading: files in memory, and tables as lists."""

import csv
import html
import io
import struct
import warnings
import zipfile

import pytest
import xlsxwriter
import xlwt

from mapp.reading.sources import Layout, read_table
from mapp.validation.errors import InputError, InputWarning


def load(data, history=False, **options):
    """A table and its warnings. Text and bytes stand for a file's content."""
    if isinstance(data, str):
        data = data.encode()
    if isinstance(data, bytes):
        data = io.BytesIO(data)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        table = read_table(data, history=history, layout=Layout(**options))
    return table, " ".join(str(warning.message) for warning in caught)


def flat(table):
    return [
        (found.dataset, bidder, bid)
        for found in table.rounds
        for bidder, bid in zip(found.bidders, found.bids, strict=True)
    ]


def entries(data, warns=None, **options):
    """(dataset, bidder, bid) for each bid, with that warning or with none."""
    table, said = load(data, **options)
    assert warns in said if warns else not said, said
    return flat(table)


def bids(data, warns=None, **options):
    return [bid for _, _, bid in entries(data, warns, **options)]


def refusal(data, **options):
    with pytest.raises(InputError) as caught:
        load(data, **options)
    return str(caught.value)


def column(*amounts, separator=","):
    """A file in which each amount has a bidder of its own."""
    rows = [f'b{i}{separator}"{a}"' for i, a in enumerate(amounts)]
    return "\n".join([f"bidder{separator}bid", *rows])


def workbook(rows=None, *, at=(0, 0), edit=None, **sheets):
    """An xlsx file. A cell may be (value, number format[, saved result])."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        for name, table in (sheets or {"Sheet1": rows}).items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(table, at[0]):
                for c, cell in enumerate(row, at[1]):
                    value, code, *result = (
                        cell if isinstance(cell, tuple) else (cell, "General")
                    )
                    style = book.add_format({"num_format": code})
                    sheet.write(r, c, value, style, *result)
        if edit:
            edit(sheet)
    return output.getvalue()


def zipped(parts):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return output.getvalue()


def parts_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rewritten(data, change, part="sheet1"):
    """A workbook in which the XML of a part is changed."""
    parts = parts_of(data).items()
    return zipped({n: change(xml) if part in n else xml for n, xml in parts})


def xls(rows, edit=None):
    """A workbook of Excel 97. A cell may be (value, number format)."""
    book, output = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Sheet1")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            value, code, *result = (
                cell if type(cell) is tuple else (cell, "General")
            )
            if result:
                value = xlwt.Formula(value[1:])
            sheet.write(r, c, value, xlwt.easyxf(num_format_str=code))
    if edit:
        edit(sheet)
    book.save(output)
    data = output.getvalue()
    # xlwt cannot calculate, so each formula's result is put in afterwards.
    for result in (
        c[2] for r in rows for c in r if type(c) is tuple and c[2:]
    ):
        data = data.replace(
            b"\3\0\0\0\0\0\xff\xff", struct.pack("<d", result), 1
        )
    return data


def ods(rows, before="", styles=""):
    """An OpenDocument sheet. A cell may be (attributes, text shown)."""

    def cell(value):
        if isinstance(value, str):
            shown = html.escape(value).replace("\t", "<x:tab/>")
            value = (
                'o:value-type="string"',
                shown.replace("\n", "<x:line-break/>"),
            )
        elif not isinstance(value, tuple):
            value = f'o:value-type="float" o:value="{value}"', value
        return "<t:table-cell {}><x:p>{}</x:p></t:table-cell>".format(*value)

    # LibreOffice fills the rest of each row, and of the sheet, with repeats.
    rest = '<t:table-cell t:number-columns-repeated="16000"/></t:table-row>'
    lines = [f"<t:table-row>{''.join(map(cell, row))}{rest}" for row in rows]
    lines.append(f'<t:table-row t:number-rows-repeated="1048000">{rest}')
    names = dict(o="office", t="table", x="text", s="style", n="datastyle")
    spaces = " ".join(
        f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for short, name in names.items()
    )
    table = f'<t:table t:name="Sheet1">{before}{"".join(lines)}</t:table>'
    body = f"<o:automatic-styles>{styles}</o:automatic-styles>"
    body += f"<o:body><o:spreadsheet>{table}</o:spreadsheet></o:body>"
    xml = f"<o:document-content {spaces}>{body}</o:document-content>"
    return zipped({"content.xml": xml})


def text(rows, separator=","):
    """A CSV file."""
    output = io.StringIO()
    csv.writer(output, delimiter=separator).writerows(rows)
    return output.getvalue().encode()
