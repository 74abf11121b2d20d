import math

import pytest
from hypothesis import given, strategies as st

from relibench.domain.errors import InputError
from relibench.domain.numbers import (
    PROBABILITY,
    Probability,
    Range,
    complement,
    format_exact,
    format_number,
    parse_number,
)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.9", 0.9),
        (" 0,9 ", 0.9),
        (",5", 0.5),
        ("1e-9", 1e-9),
        ("2,5E+03", 2500),
        ("−3", -3),
        ("99.9%", 0.999),
        ("99,9\u00a0%", 0.999),
        ("1/4", 0.25),
        ("1\u00a0234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1.234.567,5", 1234567.5),
        ("1'234", 1234),
        ("1 − 1e-9", 0.999999999),
    ],
)
def test_numbers_as_people_type_them(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    "text", ["", "nan", "inf", "1_0", "1/0", "1,2,3", "1 2", "1e999", "1e-999", "1-3", "٣", "0x1"]
)
def test_what_is_no_number_is_refused(text):
    with pytest.raises(InputError):
        parse_number(text)


@given(
    st.floats(allow_nan=False, min_value=-1e307, max_value=1e307).filter(lambda x: x == 0 or abs(x) > 1e-307)
)
def test_an_exact_text_reads_back(value):
    assert parse_number(format_exact(value)) == value


@given(st.text("0123456789.,-+eE%/ '", max_size=12))
def test_any_text_gives_a_finite_number_or_a_clear_error(text):
    try:
        value = parse_number(text)
    except InputError:
        return
    assert math.isfinite(value)


def test_a_typed_probability_keeps_the_digits_of_its_complement():
    assert complement(0.999999999) == 1e-9
    with pytest.raises(InputError, match="too close to 1"):
        PROBABILITY.parse("1 - 1e-20")


@pytest.mark.parametrize(
    ("probability", "text"),
    [
        (Probability(1.0, 2e-18), "1 − 2e-18"),
        (Probability.of(0.9999999), "1 − 1e-7"),
        (Probability.of(0.997), "0.997"),
        (Probability.of(1), "1"),
    ],
)
def test_a_probability_near_one_shows_its_complement(probability, text):
    assert probability.text() == text


def test_rounding_never_makes_a_certainty():
    assert format_number(0.9999999) == "1 − 1e-7"
    assert format_number(12345678.9) == "12345679"


def test_a_whole_range_refuses_fractions():
    with pytest.raises(InputError, match="not a whole number"):
        Range(whole=True).parse("2,5")
