import pytest

from relibench.domain.errors import InputError
from relibench.domain.judgement.formats.fuzzy_numbers import fuzzy_text, parse_fuzzy
from relibench.domain.judgement.methods.fuzzy import calculate
from relibench.domain.judgement.model import Calculator


def worked(x, operation, y):
    return fuzzy_text(calculate(Calculator(x=parse_fuzzy(x), operation=operation, y=parse_fuzzy(y))))


@pytest.mark.parametrize(
    ("operation", "result"),
    [
        ("+", "{0.4/2, 0.5/3, 1/4, 0.5/5}"),
        ("*", "{0.4/1, 0.5/2, 0.4/3, 1/4, 0.5/6}"),
        ("-", "{0.5/-1, 1/0, 0.5/1, 0.4/2}"),
        ("/", "{0.5/0.5, 1/1, 0.5/1.5, 0.4/2, 0.4/3}"),
    ],
)
def test_max_min_arithmetic(operation, result):
    assert worked("{0.5/1, 1/2, 0.5/3}", operation, "{0.4/1, 1/2}") == result


def test_equal_decimals_merge():
    assert worked("0.5/0.1; 1/0.3", "+", "1/0.2; 0.7/0") == "{0.5/0.1, 0.7/0.3, 1/0.5}"


@pytest.mark.parametrize(
    "text", ["0,5/1,5; 1/2", "0.5/1.5,1/2", "1 / 2  0,5 / 1,5", "0.5/1.5 + 1/2", "{0,5/1,5, 1/2}"]
)
def test_spellings(text):
    assert parse_fuzzy(text) == ((0.5, 1.5), (1, 2))


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        ("2/1", "1/1", "at most 1"),
        ("1/1; 0.5/1", "1/1", "listed twice"),
        ("0,5/1,1/2", "1/1", "not membership/value"),
        ("1/1", "1/0", "cannot divide"),
        ("1/1e100", "1/1e-300", "larger than"),
        ("", "1/1", "type both"),
    ],
)
def test_faults(x, y, message):
    with pytest.raises(InputError, match=message):
        worked(x, "/", y)
