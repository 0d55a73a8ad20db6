"""The ways to spell one amount, and what each says about the decimal mark."""

import re
from functools import lru_cache, partial
from typing import NamedTuple

from mapp.numerics.arrays import Array, Mask
from mapp.reading import cells
from mapp.reading.cells import Cell, Column, Special
from mapp.reading.currencies import meanings
from mapp.reading.vocabulary import WORDS

# Look-alikes, each replaced by one character so that positions do not move.
_ALIKE = {
    " ": "\t\0\xa0\u2007\u2009\u200a\u202f\u3000\u200b\u200e\u200f\u061c",
    "'": "’‘ʼ´`٬",
    "-": "−–—‐‑－",
    ".": "．٫",
    ",": "，",
    "0": "０٠۰०",
    "1": "23456789",
}
_PLAIN = {ord(old): new for new, olds in _ALIKE.items() for old in olds}
_INNER_ZERO = re.compile(r"0(?<=\d0)")
_ANSWERS = dict.fromkeys(WORDS.yes.split(), True)
_ANSWERS |= dict.fromkeys([*WORDS.no.split(), "not bought"], False)
_MISSING = frozenset(["", *WORDS.missing.split()])

_PARTS = re.compile(
    r"(\D*?)"
    # The point in "Rs.500" belongs to the currency.
    r"((?:(?<![\w/])[.,])?\d(?:[\d.,' ]*\d)?(?:[eE][-+]?\d+)?)"
    r"([.,](?:--?|=)|\.$|[:/]-)?"
    r"(?i: ?(k|thousand|m|mn|mio\.?|million)(?![^\W\d]))?(\D*)"
)
RANGE = "is a range, not an amount"
_FAULTS = {
    "is infinite": r"(?i)[-+]?(inf|infinity|∞)",
    cells.PERCENTAGE: r"(?s).*[%％].*",
    cells.DATE: r"\d{1,4}([-/.])\d\d?\1\d{1,4}([ T].*)?|\d\d?:\d\d.*",
    cells.ERROR: r"#[A-Z/0_#]+[!?]?",
    "is a formula, not an amount": r"(?s)=.*",
    RANGE: r"(?i)\D{0,12}\d[\d.,' ]*\D{0,5}(-|~|\b(to|and|bis|à|a)\b)\D{0,5}"
    r"\d[\d.,' ]*\D{0,20}|([<>≤≥]|(less|more) than|under|over|below|above"
    r"|up to)\D{0,6}\d.{0,30}|\D{0,4}\d[\d.,' ]*\D{0,5}(\+|or (more|less))",
    "is not a number: it is grouped unevenly": r"[.,' ]*\d[\d.,' ]*",
}


def _grammar(decimal: str, group: str) -> re.Pattern[str]:
    return re.compile(
        rf"\d*(?:[{decimal}]\d+)?(?:[eE][-+]?\d+)?"
        rf"|(?!0)(?:\d{{1,3}}([{group}' ])\d{{3}}(?:\1\d{{3}})*"
        rf"|\d\d?(?:[{group}]\d\d)+[{group}]\d{{3}})"  # lakhs and crores
        rf"(?:[{decimal}]\d+)?"
    )


def _digits(decimal: str, group: str) -> dict[int, str]:
    plain = {decimal: ".", "-": "-", group: "", " ": "", "'": ""}
    return {ord(c): plain[mark] for mark in plain for c in mark + _ALIKE[mark]}


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_DIGITS = {".": _digits(".", ","), ",": _digits(",", ".")}


class Numeral(NamedTuple):
    """What the shape of an amount tells. An empty one has no `decimals`.

    `decimals` holds the decimal marks under which it can be read, and
    `open_mark` the mark in 1,234 or 1.234, which changes with the choice.
    """

    decimals: str = ""
    currencies: tuple[str, ...] = ()
    fault: str = ""
    open_mark: str = ""
    span: tuple[int, int] = (0, 0)
    plain: str = ""  # the sign and the exponent around the digits


@lru_cache(maxsize=2**16)
def numeral(cell: Cell) -> Numeral:
    """Examine a cell, by its shape: a million amounts have few shapes."""
    if isinstance(cell, str):
        return _examine(_INNER_ZERO.sub("1", cell[:1000].translate(_PLAIN)))
    if isinstance(cell, Special):
        marks = (cell.currency,) * bool(cell.currency)
        return Numeral("" if cell.fault else ".,", marks, cell.fault)
    return Numeral(".,")


def value(decimal: str, cell: Cell) -> float:
    """The amount in a cell under a decimal mark, or NaN if there is none."""
    if decimal not in (spelt := numeral(cell)).decimals:
        return float("nan")
    if not isinstance(cell, str):
        return cell.value if isinstance(cell, Special) else cell
    digits = cell[slice(*spelt.span)].translate(_DIGITS[decimal])
    return float(spelt.plain.format(digits))


def values_in(column: Column, decimal: str) -> Array:
    """`value` of a whole column."""
    return column.map(partial(value, decimal), float)


def amounts_in(column: Column) -> Mask:
    """`is_amount` of a whole column."""
    return column.once(numeral).map(lambda n: n.decimals)


def answers_in(column: Column) -> Mask:
    """Which cells say yes or no."""
    return column.map(lambda cell: answer(cell) is not None)


def given_in(column: Column) -> Mask:
    """`is_given` of a whole column."""
    return column.once(numeral).map(lambda n: n.decimals or n.fault)


def is_given(cell: Cell) -> bool:
    """Whether a cell says anything: NA does not."""
    return bool(numeral(cell).decimals or numeral(cell).fault)


def is_amount(cell: Cell) -> bool:
    """Whether a cell can be read as an amount under some convention."""
    return bool(numeral(cell).decimals)


def answer(cell: Cell) -> bool | None:
    """Whether a cell says yes or no, if it says either."""
    said = cells.text(cell)[:99].lower()
    word = re.split("[,!]| i | thank| please", said)[0]
    return _ANSWERS.get(word.removesuffix(".0").rstrip("."))


@lru_cache(maxsize=4096)
def _examine(shape: str) -> Numeral:
    """Split a shape, in which digits but a leading 0 are 1, into its parts."""
    if shape.lower() in _MISSING:
        return Numeral()
    parts = _PARTS.fullmatch(shape) if len(shape) < 1000 else None
    if not parts:
        return Numeral(fault=_fault(shape))
    before, number, no_cents, scale, after = parts.groups("")
    outside, scale = f"{before}\n{after}", scale.lower()
    sign = re.sub(r"[^-+()\n]", "", outside)
    marks = re.sub(r"[-+()]|^'", "", outside).split("\n")
    currencies = tuple(mark.strip() for mark in marks if mark.strip())
    if no_cents[:1] in _GRAMMARS:
        number += no_cents[0] + "00"
    decimals = "".join(d for d in ".," if _GRAMMARS[d].fullmatch(number))
    signed = sign in ("\n", "+\n", "-\n", "\n-", "(\n)")
    # An m is a thousand to some, so it takes the form $5m to mean a million.
    unclear = scale and ("e" in number.lower() or scale + marks[0] == "m")
    if unclear or not (decimals and signed and all(map(meanings, currencies))):
        return Numeral(fault=_fault(shape))
    mark = re.sub(r"[^.,]", "", number) if len(decimals) == 2 else ""
    plain = "{}" if sign in ("\n", "+\n") else "-{}"
    plain += scale and ("e6" if scale[0] == "m" else "e3")
    return Numeral(decimals, currencies, "", mark, parts.span(2), plain)


def _fault(shape: str) -> str:
    causes = (c for c, sign in _FAULTS.items() if re.fullmatch(sign, shape))
    return next(causes, cells.NO_NUMBER)
