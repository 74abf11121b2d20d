"""Positions and distances as navigators type and read them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Literal

from relibench.domain.errors import InputError, quoted
from relibench.domain.navigation.model.passage import MAX_LATITUDE, MAX_PLANE_M, Passage, Position
from relibench.domain.numbers import Range, parse_number

Direction = Literal["north", "east"]
ON_PLANE = Range(at_least=-MAX_PLANE_M, at_most=MAX_PLANE_M)

_NUMBER = r"(\d{1,3}(?:[.,]\d*)?)"
_ANGLE = re.compile(
    rf"([NSEW+-]?) ?{_NUMBER}(?:(?: ?[°:D-] ?| ){_NUMBER}(?:(?: ?[':-] ?| ){_NUMBER})?)?[ °'\"]*([NSEW]?)",
    re.ASCII,
)
_LOOKALIKES = str.maketrans("º˚′’´″”−–\u00a0", "°°'''\"\"-- ")
_PACKED = re.compile(r"([NSEW]?) ?(\d{3,7})([.,]\d*)? ?([NSEW]?)", re.ASCII)
_PLAIN = re.compile(r"[+-]?[\d.,]+(E[+-]?\d+)?")
_DECIMALS_AFTER_SIGN = re.compile(r"(\d)'([.,]\d+)")
_HEMISPHERES = {
    word: letter
    for letter, words in {
        "N": "N NORTH С СШ СЕВ СЕВЕР ПН ПНШ ПІВНІЧ",
        "S": "S SOUTH Ю ЮШ ЮЖ ЮГ ПД ПДШ ПІВДЕНЬ",
        "E": "E EAST Е В ВД ВОСТ ВОСТОК СХ СХД СХІД",
        "W": "W WEST З ЗД ЗАП ЗАПАД ЗХ ЗХД ЗАХІД",
    }.items()
    for word in words.split()
}
_WORD = re.compile(r"[А-ЯІ][А-ЯІ. ]*|NORTH|SOUTH|EAST|WEST")


def hemisphere_letter(text: str) -> str:
    """N, S, E or W for a letter or word in English, Russian or Ukrainian; or else ""."""
    return _HEMISPHERES.get(text.upper().replace(".", "").replace(" ", ""), "")


def _spaced(plain: str, direction: Direction) -> str:
    """``07624.5W`` as ``076 24.5W``, and ``385630N`` as ``38 56 30N``."""
    found = _PACKED.fullmatch(plain)
    if found is None or (len(found[2]) == 3 and (direction == "east" or int(found[2]) <= 180)):
        return plain
    digits = found[2]
    with_seconds = len(digits) > (4 if direction == "north" else 5)
    parts = [digits[:-4], digits[-4:-2], digits[-2:]] if with_seconds else [digits[:-2], digits[-2:]]
    return f"{found[1]}{' '.join(parts)}{found[3] or ''}{found[4]}"


def parse_degrees(text: str, direction: Direction) -> float:
    """Read ``-76.427``, ``76°25.62'W``, ``N 38 56,94``, ``38°56'56"`` or ``07625.62W``, in any range."""
    plain = " ".join(text.translate(_LOOKALIKES).upper().split())
    if _PLAIN.fullmatch(plain):
        return parse_number(plain) or (-0.0 if plain[0] == "-" else 0.0)
    plain = _WORD.sub(lambda word: hemisphere_letter(word[0]) or word[0], plain)
    if "'." in plain or "'," in plain:
        plain = _DECIMALS_AFTER_SIGN.sub(r"\1\2'", plain)  # charts print 56'.94
    match = _ANGLE.fullmatch(_spaced(plain, direction))
    if match is None or (match[1] and match[5]):
        example = "38.949 or 38°56.94'N" if direction == "north" else "-76.427 or 76°25.62'W"
        raise InputError(f"{quoted(text)} is not an angle such as {example}")
    sign = match[1] or match[5]
    if sign and sign in ("EW" if direction == "north" else "NS"):
        wanted = "latitude" if direction == "north" else "longitude"
        raise InputError(f"{quoted(text)} is not a {wanted}; are latitude and longitude swapped?")
    parts = [float(part.replace(",", ".")) for part in match.group(2, 3, 4) if part]
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        raise InputError(f"in {quoted(text)}, minutes and seconds must be below 60 and follow whole numbers")
    degrees = sum(part / 60.0**place for place, part in enumerate(parts))
    return -degrees if sign in ("S", "W", "-") else degrees


def checked_degrees(value: float, direction: Direction) -> float:
    """A latitude within the limit, or a longitude brought within ±180°."""
    if direction == "north" and abs(value) > MAX_LATITUDE:
        raise InputError(f"the latitude {value:g}° is beyond the limit of ±{MAX_LATITUDE:g}°")
    if not -180 <= value <= 360:
        raise InputError(f"the longitude {value:g}° is outside −180° to 360°")
    return value - 360 if value > 180 else value + 0.0


def parse_coordinate(text: str, direction: Direction, plane: bool) -> float:
    return ON_PLANE.parse(text) if plane else checked_degrees(parse_degrees(text, direction), direction)


def look_swapped(positions: Sequence[Position]) -> bool:
    """Whether some latitudes are impossible, while every longitude would do as one."""
    return any(90 < abs(north) <= 180 for _, north in positions) and all(abs(e) <= 90 for e, _ in positions)


def format_degrees(value: float, direction: Direction, places: int = 3, decimal: bool = False) -> str:
    """``38°56.940′N`` with `places` decimals of a minute, or about as fine a ``38.94900°N``."""
    if direction == "east":
        value = (value + 180) % 360 - 180
    letter = ("NS" if direction == "north" else "EW")[value < 0]
    if decimal:
        return f"{abs(value):.{places + 2}f}°{letter}"
    degrees, steps = divmod(round(abs(value) * 60 * 10**places), 60 * 10**places)
    minutes = f"{steps / 10**places:0{places + 3 if places else 2}.{places}f}"
    return f"{degrees:0{2 if direction == 'north' else 3}d}°{minutes}′{letter}"


def format_coordinate(value: float, direction: Direction, passage: Passage) -> str:
    if passage.plane:
        return f"{value:z.1f}"
    return format_degrees(value, direction, decimal=passage.decimal_degrees)


def format_position(position: Position, passage: Passage) -> str:
    east, north = (
        format_coordinate(position[0], "east", passage),
        format_coordinate(position[1], "north", passage),
    )
    return f"x = {east} m, y = {north} m" if passage.plane else f"{north} {east}"
