"""Taking elements' ratings from the numbers that a file gave them, and giving them back as attributes."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Literal

from relibench.domain.downtime import HOURS_PER_YEAR
from relibench.domain.errors import InputError, quoted
from relibench.domain.headings import heading_key
from relibench.domain.model import Model
from relibench.domain.network.model.network import Attributes, Kind, Link, Network, Node, Rating
from relibench.domain.numbers import NOT_NEGATIVE, is_number, parse_exact, parse_number
from relibench.domain.sections import Imported

SPELLINGS = {
    "p": ["prob", "probability", "reliability", "availability", "вероятность", "надежность", "надёжность"],
    "q": ["failure probability", "probability of failure", "p fail", "unreliability", "unavailability"],
    "mtbf": ["mttf"],
    "mttr": [],
    "rate": ["failure rate", "lambda", "λ"],
}
"""The names that are recognised without being chosen. A bare "rate" is not, as it may be a bit rate."""
_LONGEST_NAME = 200
_HOURS = {
    word: hours
    for words, hours in (
        ("h hr hrs hour hours ч", Fraction(1)),
        ("s sec second seconds", Fraction(1, 3600)),
        ("min mins minute minutes", Fraction(1, 60)),
        ("d day days", Fraction(24)),
        ("y yr yrs year years", Fraction(HOURS_PER_YEAR)),
    )
    for word in words.split()
}
_ROLES = {heading_key(word): role for role, words in SPELLINGS.items() for word in (role, *words)}
del _ROLES["rate"]
_SCALES = {"%": 100, "percent": 100, "ppm": 10**6} | dict.fromkeys(("", "-", "1", "0-1", "0–1", "0..1"), 1)
_QUALIFIERS = {"p": ("up", "ok", "work", "success", "link", "node"), "q": ("down", "fail", "link", "node")}
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*")
_SUFFIXED = re.compile(rf"(.+?)[\s_,]+((?:per[\s_]|1/)?(?:{'|'.join(_HOURS)})|fit|%)", re.IGNORECASE)


class AttributeChoice(Model):
    """Which attribute holds the ratings, and what it means."""

    elements: Literal["links", "nodes"] = "links"
    attribute: str = ""
    kind: Kind = "p"
    mttr_attribute: str = ""


@lru_cache(maxsize=1024)
def _split(name: str) -> tuple[str, str]:
    if len(name) > _LONGEST_NAME:
        return "", ""
    name = unicodedata.normalize("NFKC", name)
    match = _BRACKETED.fullmatch(name) or _SUFFIXED.fullmatch(name)
    return (heading_key(match[1]), match[2].strip().casefold()) if match else (heading_key(name), "")


def role_of(name: str) -> str | None:
    """The key of `SPELLINGS` that an attribute's name spells, whatever its unit."""
    return _ROLES.get(_split(name)[0])


def names_availability(name: str) -> bool:
    return _split(name)[0] in ("availability", "unavailability")


def _factor(name: str, role: str) -> Fraction:
    """What brings a value to hours, to failures per hour or to a plain probability."""
    unit = _split(name)[1]
    if role in ("p", "q"):
        # "P(failure)" must not pass for p with a unit.
        if role_of(name) == role and unit not in _SCALES and not unit.startswith(_QUALIFIERS[role]):
            raise InputError(
                f'{quoted(name)} is unclear; call it "p" if it is for working, or "q" for failing'
            )
        return Fraction(1, _SCALES.get(unit, 1))
    if not unit:
        return Fraction(1)
    if role == "rate" and unit == "fit":
        return Fraction(1, 10**9)
    period = re.sub(r"^(failures)?\s*(1?\s*/|per[\s_])\s*", "", unit) if role == "rate" else unit
    if period not in _HOURS:
        raise InputError(f"the unit of {quoted(name)} is not known; use hours, minutes, days or years")
    return 1 / _HOURS[period] if role == "rate" else _HOURS[period]


def _value(name: str, text: str, role: str) -> Fraction:
    try:
        exact = parse_exact(text) * (1 if text.endswith("%") else _factor(name, role))
        NOT_NEGATIVE.parse(text)
        if role in ("p", "q") and exact > 1:
            raise InputError(f"{text} is too large: a probability is at most 1")
        if role == "mtbf" and not exact:
            raise InputError("the MTBF must be above 0")
        if exact > 10**300:
            raise InputError(f"{text} is too large")
    except InputError as error:
        raise InputError(error.cause, place=name) from None
    return exact


@lru_cache(maxsize=4096)
def _rating(kind: Kind, value: tuple[str, str], mttr: tuple[str, str] | None) -> Rating:
    exact = _value(*value, kind)
    if kind in ("p", "q"):
        return Rating.of_fraction(kind, exact)
    if kind == "rate":
        return Rating(kind=kind, value=float(exact))
    if mttr is None:
        raise InputError("an MTBF needs its MTTR", place=value[0])
    return Rating(kind=kind, value=float(exact), mttr_h=float(_value(*mttr, "mttr")))


def recognised_rating(values: Mapping[str, str]) -> Rating | None:
    """The rating in attributes with a usual name. An error's place is the attribute."""
    found: dict[str, tuple[str, str]] = {}
    for name, text in values.items():
        if (role := role_of(name)) and found.setdefault(role, (name, text))[1] != text:
            raise InputError(f"{quoted(found[role][0])} and {quoted(name)} disagree; keep one of them")
    if "mttr" in found and not found.keys() & {"mtbf", "p", "q"}:
        raise InputError("an MTTR needs its MTBF", place=found["mttr"][0])
    kinds: tuple[Kind, ...] = ("q", "p")
    given = [_rating(kind, found[kind], None) for kind in kinds if kind in found]
    if len(given) == 2 and abs(given[0].probability(0).value - given[1].probability(0).value) > 1e-6:
        raise InputError(f"{' and '.join(' = '.join(found[kind]) for kind in kinds)} do not sum to 1")
    if given:
        # Of p and q, the smaller has the digits. Either is more direct than a time or a rate beside it.
        return min(given, key=lambda rating: rating.value)
    if "mtbf" in found:
        return _rating("mtbf", found["mtbf"], found.get("mttr"))
    return _rating("rate", found["rate"], None) if "rate" in found else None


def attribute_names(elements: Iterable[Link | Node]) -> list[str]:
    return list(dict.fromkeys(name for element in elements for name, _ in element.attributes))


def apply_attribute(network: Network, choice: AttributeChoice) -> Imported[Network]:
    """Rate the links or nodes that have the attribute; the others stay as they are."""
    elements = network.links if choice.elements == "links" else network.nodes
    count = sum(choice.attribute in dict(element.attributes) for element in elements)
    if not count:
        known = ", ".join(attribute_names(elements)) or "none"
        raise InputError(
            f"no {choice.elements[:-1]} has a number called {quoted(choice.attribute)} (there are: {known})"
        )
    changed = network.replace(**{choice.elements: tuple(_rated(element, choice) for element in elements)})
    if choice.kind in ("p", "q") and names_availability(choice.attribute):
        changed = changed.replace(availabilities=True)
    note = (
        f"{count:,} of {len(elements):,} {choice.elements} took their values from {quoted(choice.attribute)}."
    )
    return Imported(changed, (note,))


def _rated(element: Link | Node, choice: AttributeChoice) -> Link | Node:
    values = {attribute[0]: attribute for attribute in element.attributes}
    if choice.attribute not in values:
        return element
    try:
        rating = _rating(choice.kind, values[choice.attribute], values.get(choice.mttr_attribute))
    except InputError as error:
        name = f"link {quoted(element.name)}" if isinstance(element, Link) else f"node {quoted(element.id)}"
        raise InputError(error.cause, place=f"{name}, {error.place}") from None
    return element.replace(rating=rating)


def rating_values(rating: Rating | None) -> dict[str, float]:
    """A rating under the names that the readers recognise."""
    if rating is None:
        return {}
    if rating.kind == "mtbf":
        return {"mtbf_h": rating.value, "mttr_h": rating.mttr_h}
    return {"failure_rate_per_h" if rating.kind == "rate" else rating.kind: rating.value}


def _others(attributes: Attributes) -> dict[str, float]:
    """The imported numbers, without those that would contradict a rating that has since been changed."""
    return {name: parse_number(text) for name, text in attributes if is_number(text) and not role_of(name)}


def _given(values: Mapping[str, str | float | None]) -> dict[str, str | float]:
    return {name: value for name, value in values.items() if value is not None and value != ""}


def graph_values(network: Network) -> dict[str, str | float]:
    poles = {"source_pole": network.source, "target_pole": network.target}
    limits = {"transit_limit": network.transit_limit, "mission_time_h": network.mission_time_h}
    return _given({**poles, **limits, "availabilities": 1 if network.availabilities else None})


def node_values(network: Network, node: Node) -> dict[str, str | float]:
    own = {name: getattr(node, name) for name in ("label", "x", "y", "longitude", "latitude")}
    return _given({**_others(node.attributes), **own, **rating_values(network.node_rating(node))})


def link_values(network: Network, link: Link) -> dict[str, str | float]:
    return {**_others(link.attributes), "name": link.name, **rating_values(network.link_rating(link))}
