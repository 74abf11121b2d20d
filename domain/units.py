"""The units in which users' files give their numbers, in English, Russian and Ukrainian."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from relibench.domain.downtime import HOURS_PER_YEAR

_POWER = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_TIMES_TEN = re.compile(
    r"[x×*·]?(?:1e|10\^)([+-]?\d\d?)[x×*·]?|[x×*·]?1(0{3,9})|(thousand|тыс|тис)|(million|млн)"
)
_PER = re.compile(
    r"(?:failures?|faults?|events?|отказов|отк|відмов)?(.*?)(?:/|per|^1(?![\d/e]|per)|^в|^на|^за)(.+)"
)


@dataclass(frozen=True)
class Unit:
    symbol: str
    size: Fraction
    """In the first unit of its quantity."""


def folded(text: str) -> str:
    """A unit without its case, brackets, spaces, points and leading "in"."""
    text = _POWER.sub(lambda power: f"^{power[0]}", text)
    text = unicodedata.normalize("NFKC", text).casefold().replace("−", "-").replace("–", "-")
    return re.sub(r"[\s_.,()\[\]]", "", re.sub(r"^[\s_(\[]*in[\s_]+(?=\w)", "", text))


class Quantity:
    """A kind of number, such as a length. Each of `units` is a symbol, its size and its other spellings."""

    def __init__(
        self,
        name: str,
        *units: tuple[str, str | Fraction, str],
        compound: Callable[[str], Unit | None] = lambda text: None,
    ) -> None:
        self.name, self.symbols, self._compound = name, [symbol for symbol, _, _ in units], compound
        self._units = {
            folded(word): Unit(symbol, Fraction(size))
            for symbol, size, words in units
            for word in (symbol, *words.split())
        }
        self.find: Callable[[str], Unit | None] = lru_cache(maxsize=512)(self._find)
        """The unit that a text spells, if it is one of this quantity."""

    def _find(self, text: str) -> Unit | None:
        key = folded(text)
        if unit := self._units.get(key) or self._compound(key):
            return unit
        if re.match(r"\s*[ву]\s", text.casefold()):  # "в метрах"
            return self._units.get(key[1:])
        factor, rest = _factor(key)
        unit = self._units.get(rest or "1")
        return Unit(text.strip(), factor * unit.size) if unit and factor != 1 else None


def _factor(key: str) -> tuple[Fraction, str]:
    """A leading power of ten, as in ``1000 h`` or ``10^-6``, and what follows it."""
    if (found := _TIMES_TEN.match(key)) is None:
        return Fraction(1), key
    power = int(found[1]) if found[1] else len(found[2]) if found[2] else 3 if found[3] else 6
    return Fraction(10) ** power, key[found.end() :]


def _time(year_h: float) -> Quantity:
    year = Fraction(year_h) * 3600
    return Quantity(
        "time",
        ("s", "1", "sec secs second seconds с c сек секунд секунда секунды секунди секундах секунду"),
        ("ms", "1e-3", "msec msecs millis millisecond milliseconds мс мсек миллисекунды мілісекунди"),
        (
            "µs",
            "1e-6",
            "us usec μsec mks micros microsecond microseconds мкс мксек микросекунды мікросекунди",
        ),
        ("ns", "1e-9", "nsec nanosecond nanoseconds нс наносекунды наносекунди"),
        (
            "min",
            "60",
            "mins minute minutes мин минут минута минуты минутах минуту хв хвилин хвилини хвилинах",
        ),
        ("h", "3600", "hr hrs hour hours ч час часа часы часов часах годин година години годинах годину"),
        ("d", "86400", "day days сут сутки суток сутках дн день дни дней днях діб доба доби добу дні днів"),
        ("week", "604800", "wk wks weeks нед недели недель тиж тижні тижнів"),
        ("month", year / 12, "mo months мес месяц месяцы месяцев міс місяць місяці місяців"),
        ("year", year, "y yr yrs a annum years г года годы лет годах р рік роки років роках"),
    )


def _per_time(key: str) -> Unit | None:
    """``1/h``, ``per year``, ``h^-1``, ``failures per million hours`` or ``1e-6/h``."""
    if found := re.fullmatch(r"(.+?)\^?-1", key):
        count, period = "", found[1]
    elif found := _PER.fullmatch(key):
        count, period = found[1], found[2]
    else:
        return None
    (factor, rest), unit = _factor(count), TIME.find(period)
    # Handbooks head a rate per million hours both "10⁻⁶/h" and "×10⁶/h", so the second cannot be trusted.
    if unit is None or rest not in ("", "1", "%") or factor > 1:
        return None
    factor /= 100 if rest == "%" else 1
    return Unit(f"{float(factor):g}/{unit.symbol}", factor / unit.size)


TIME = _time(HOURS_PER_YEAR)
"""With the year in which downtime is counted."""
CALENDAR_TIME = _time(365.25 * 24)
LENGTH = Quantity(
    "length",
    ("m", "1", "metre metres meter meters mtr mtrs м метр метра метры метров метрах метри метрів"),
    ("km", "1000", "kilometre kilometres kilometer kilometers км километры километров кілометри кілометрів"),
    ("cm", "0.01", "centimetre centimetres centimeter centimeters см сантиметры сантиметри"),
    ("mm", "0.001", "millimetre millimetres millimeter millimeters мм миллиметры міліметри"),
    ("dm", "0.1", "decimetre decimetres decimeter decimeters дм"),
    ("NM", "1852", "nmi nauticalmile nauticalmiles nmile mile miles миля мили миль милях милі мормиль"),
    ("cables", "185.2", "cable cb cbl cbls cab кб кбт каб кабельтов кабельтовы кабельтовых кабельтових"),
    ("ft", "0.3048", "foot feet фт фут футы футов футах фути футів"),
    ("yd", "0.9144", "yds yard yards ярд ярды ярдов ярди ярдів"),
    ("fathoms", "1.8288", "fm fms fth ftm fath fathom"),
)
RATE = Quantity(
    "rate",
    ("1/s", "1", "hz гц"),
    ("1/ms", "1e3", "khz кгц"),
    ("1/µs", "1e6", "mhz мгц"),
    ("1/ns", "1e9", "ghz ггц"),
    ("1/h", Fraction(1, 3600), ""),
    ("1/d", Fraction(1, 86400), ""),
    ("1/year", 1 / (Fraction(HOURS_PER_YEAR) * 3600), ""),
    ("FPMH", Fraction(1, 3600 * 10**6), ""),
    ("FIT", Fraction(1, 3600 * 10**9), "fits фит"),
    compound=_per_time,
)
SHARE = Quantity(
    "probability",
    ("1", "1", "- 0-1 0..1 fraction ratio decimal доли доля частка частки ое во"),
    ("%", "0.01", "percent percentage pct pc проц процент проценты процентах відс відсотки відсотках"),
    ("‰", "0.001", "permille промилле проміле"),
    ("ppm", "1e-6", ""),
)
NUMBER = Quantity("number", ("1", "1", "- × x n no count pcs times шт ед од раз"))
"""A count or a ratio: anything else in its heading's brackets is refused."""

_OTHER_UNITS = frozenset(
    """kn kt kts knot knots mph kmh km/h m/s deg degree degrees rad radians kg lb lbs db px pixel pixels
    inch inches mi furlong furlongs chain chains league leagues parsec parsecs ps fs fortnight fortnights
    shift shifts cycle cycles tick ticks frames samples уз град рад кг дб пс смен год""".split()  # noqa: SIM905
)


def is_unit(text: str) -> bool:
    """Whether a text is a unit of anything, including some that nothing here is measured in."""
    return folded(text) in _OTHER_UNITS or any(each.find(text) for each in (LENGTH, TIME, RATE, SHARE))


@dataclass(frozen=True)
class Conversion:
    """From the unit that a column is in to the one that its reader wants."""

    quantity: Quantity
    given: Unit
    wanted: Unit
    stated: bool = True
    """False if the file names no unit, and `given` is only the usual one."""

    @property
    def factor(self) -> Fraction:
        return self.given.size / self.wanted.size
