"""Amounts as countries and spreadsheets spell them."""

import itertools

import numpy as np
import pytest
from babel.numbers import format_currency
from hypothesis import given, settings
from hypothesis import strategies as st

from mapp.reading.currencies import compatible
from mapp.reading.spelling import spell
from mapp.validation.errors import InputError
from tests.reading.sheets import bids, column, load, refusal


@pytest.mark.parametrize(
    ("spelt", "amount"),
    [
        *[("1.234,56 €", 1234.56), ("$1,234.56", 1234.56), ("€ 12,5", 12.5)],
        *[("1 234,56", 1234.56), ("1\xa0234,5", 1234.5), ("1\u202f234", 1234)],
        *[("CHF 1'234.50", 1234.5), ("1’234’567", 1234567), ("12EUR", 12)],
        *[("₹12,34,567.50", 1234567.5), ("1,23,456", 123456), ("Rs.500", 500)],
        *[("1,234,567", 1234567), ("1.234.567", 1234567), ("500/-", 500)],
        *[("50,-", 50), ("€ 1.250,--", 1250), ("Fr. 50.–", 50), ("50:-", 50)],
        *[("US$ 5", 5), ("$5 USD", 5), ("R$ 9,90", 9.9), ("100 kr.", 100)],
        *[("12 zł", 12), ("500円", 500), ("5 euros", 5), ("S/.50", 50)],
        *[("1e300", 1e300), ("1.5E+03", 1500), ("1,5E-03", 0.0015)],
        *[("1.234e3", 1234), ("5e-324", 5e-324), ("1" + "0" * 300, 1e300)],
        *[(".5", 0.5), ("$.50", 0.5), ("5.", 5), ("+5", 5), ("007", 7)],
        *[("0.731", 0.731), ("0,731", 0.731), ("1234,567", 1234.567)],
        *[("１２３．５", 123.5), ("١٢٣٫٥", 123.5), ("'12", 12), (" 0 ", 0)],
    ],
)
def test_spellings(spelt, amount):
    assert bids(column(spelt, 3)) == [amount, 3]


@pytest.mark.parametrize(
    "place",
    """
    en_US:USD en_GB:GBP en_IN:INR en_ZA:ZAR de_DE:EUR de_AT:EUR de_CH:CHF
    fr_FR:EUR fr_CH:CHF fr_CA:CAD es_ES:EUR es_MX:MXN it_IT:EUR nl_NL:EUR
    pt_BR:BRL pt_PT:EUR pl_PL:PLN cs_CZ:CZK hu_HU:HUF sv_SE:SEK da_DK:DKK
    nb_NO:NOK ru_RU:RUB uk_UA:UAH tr_TR:TRY he_IL:ILS ar_EG:EGP ar_SA:SAR
    zh_CN:CNY ja_JP:JPY ko_KR:KRW id_ID:IDR vi_VN:VND th_TH:THB ro_RO:RON
    """.split(),  # noqa: SIM905
)
def test_money_as_babel_formats_it(place):
    locale, currency = place.split(":")
    amounts = [7, 950, 1234, 56789, 1234567, 87654321]
    spelt = [format_currency(a, currency, locale=locale) for a in amounts]
    assert bids(column(*spelt, separator="\t")) == amounts


@pytest.mark.parametrize(
    ("spelt", "cause"),
    [
        *[(s, "negative") for s in ("-5", "−5", "(5)", "($5.00)", "5-")],
        *[(s, "negative") for s in ("-$5", "$-5", "€ (5)", "-1e-9")],
        *[(s, "infinite") for s in ("inf", "-Infinity", "∞", "1e999")],
        *[(s, "not a number") for s in ("ten", "-", "$", "5m", "1e3k")],
        *[(s, "not a number") for s in ("about 5", "1/2", "10²")],
        *[(s, "range") for s in ("5-10", "$5 – $10", "5 to 10", "<5", "40+")],
        *[(s, "range") for s in ("Less than $5", "€40 or more")],
        *[(s, "not a number") for s in ("1_000", "0x10", "TRUE", "5 all")],
        *[(s, "not a number") for s in ("(5", "--5", "5 M€", "5 6")],
        *[(s, "unevenly") for s in ("1,23,4", "12,34.5", "1.2.3.4", "1..2")],
        *[(s, "date") for s in ("2024-10-07", "07.10.2024", "1/2/24", "9:30")],
        *[("50%", "percentage"), ("#DIV/0!", "error"), ("=1+1", "formula")],
        ("1.1e300", "too large"),
    ],
)
def test_what_is_no_amount(spelt, cause):
    message = refusal(column(3, spelt, 4))
    assert "row 3" in message
    assert repr(spelt) in message
    assert cause in message
    assert "leave it empty" in message


def test_minus_zero_is_zero():
    assert not np.signbit(bids(column("-0.00", "(0)"))).any()


@pytest.mark.parametrize("separator", ",;\t")
def test_ambiguous_until_an_option_settles_it(separator):
    data = column("1,234", "5,678", separator=separator)
    message = refusal(data)
    assert "row 2" in message
    assert "1234 or 1.234" in message
    assert "--decimal" in message
    assert bids(data, decimal="point") == [1234, 5678]
    assert bids(data, decimal=",") == [1.234, 5.678]


@pytest.mark.parametrize(
    ("amounts", "separator", "expected"),
    [
        (["1,234", "2,500.50", "900"], ",", [1234, 2500.5, 900]),
        (["1,234", "12.5"], "\t", [1234, 12.5]),
        (["1.234", "12,50"], ";", [1234, 12.5]),
        (["1.234 €", "12,50 €"], ",", [1234, 12.5]),
        (["4.125", "12.5"], ",", [4.125, 12.5]),
        (["4.125", "0.731", "12.5"], ";", [4.125, 0.731, 12.5]),
        (["4,125", "0,731", "12,5"], ";", [4.125, 0.731, 12.5]),
    ],
)
def test_the_column_decides(amounts, separator, expected):
    assert bids(column(*amounts, separator=separator)) == expected


def test_three_decimals_as_programs_write_them():
    amounts = [4.125, 7.251, 1.003, 9.999, 2.468]
    assert bids(column(*amounts)) == amounts
    assert bids(column(*amounts, separator="\t"), "decimal point") == amounts
    assert bids(column(1.234, 950), "decimal point") == [1.234, 950]
    assert "ambiguous" in refusal(column(*amounts, separator=";"))
    assert "ambiguous" in refusal("bid\n1.234\n5.678")
    assert "ambiguous" in refusal(column("€1.234", "€5.678"))


@pytest.mark.parametrize("separator", ",;\t")
def test_no_bidder_can_change_how_the_others_are_read(separator):
    spellings = ["7", "1.234", "1,234", "2.5", "2,5", "€1.234", "€1,234"]
    spellings += ["1.234,5", "1,234.5"]
    crowds = [*itertools.combinations_with_replacement(spellings, 2)]
    for others in [*crowds, ("4.125",) * 5, ("4,125",) * 5]:
        readings = set()
        for own in spellings:
            try:
                table, _ = load(column(*others, own, separator=separator))
            except InputError:
                continue
            readings.add(tuple(table.rounds[0].bids[:-1]))
        assert len(readings) <= 1, others


def test_one_bidder_on_two_datasets_is_still_one_bidder():
    data = 'dataset,bidder,bid\nx,A,4.125\nx,Eve,"2,5"\ny,A,7.250\ny,EVE,"3,5"'
    assert "too little to go by" in refusal(data)


def test_opposite_conventions_name_the_odd_row():
    message = refusal(column("1.5", "2,5", "3.5"))
    assert "row 3: the bid '2,5'" in message
    assert "row 2" in message


def test_an_option_is_checked_against_every_amount():
    assert "row 3" in refusal(column("1,5", "2.5"), decimal="comma")
    assert "point or comma" in refusal(column(1, 2), decimal=";")


@pytest.mark.parametrize(
    "data",
    [
        column("$5", "6 €"),
        column("5 USD", "6 CAD"),
        column("5 SEK", "6 NOK"),
        "bid (EUR)\n5\n$6",
        "bid,currency\n5,EUR\n6,GBP",
    ],
)
def test_mixed_currencies(data):
    assert "row 3: mixed currencies" in refusal(data)


def test_one_currency_by_several_names():
    assert load(column("€5", "6 EUR", 7))[0].currency == "€"
    assert load(column("$5", "6 CAD"))[0].currency == "CAD"
    assert load("Bid (£)\n5\n6")[0].currency == "£"
    assert load(column(5, 6))[0].currency is None
    assert compatible("$", "USD") and compatible(None, "€")
    assert not compatible("$", "€")


@settings(derandomize=True, max_examples=100, deadline=None)
@given(
    st.lists(
        st.floats(0, 1e300) | st.integers(0, 10**6).map(lambda n: n / 1000),
        min_size=1,
        max_size=2,
    ),
    st.sampled_from(",;\t"),
)
def test_amounts_that_we_write_read_back(amounts, separator):
    assert bids(column(*map(spell, amounts), separator=separator)) == amounts
