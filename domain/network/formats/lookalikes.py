"""Names of nodes that are probably one name, typed twice."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable, Iterable

from relibench.domain.network.model.network import loosely
from relibench.domain.numbers import is_number, parse_exact

_LATIN = str.maketrans("авеёкмнорстухіїјѕαβεζηικμνορτυχ0", "abeekmhopctyxiijsabezhikmnoptyxo")
_SHORTEST_WORD = 4


def _look(name: str) -> Hashable:
    if (
        name[:1] in "+-.0123456789"
        and name[-1:].isdigit()
        and is_number(name)
        and not re.search(r"[\s/]|\d-", name)
    ):
        return parse_exact(name)
    plain = re.sub(r"(?<=[a-z])[\u0300-\u036f]+", "", unicodedata.normalize("NFD", loosely(name)))
    # Between digits, a mark is part of the name: 1.12 is not 11.2.
    plain = re.sub(r"(?<=\d)[\W_]+(?=\d)", "\0", unicodedata.normalize("NFC", plain))
    plain = re.sub(r"[^\w\0]|_", "", plain).translate(_LATIN)
    return (plain.replace("l", "i") if len(plain) >= _SHORTEST_WORD else plain) or name


def lookalikes(names: Iterable[str]) -> list[list[str]]:
    """Groups of names that differ only in case, spacing, punctuation, accents or letters of one shape."""
    groups: dict[Hashable, list[str]] = {}
    for name in names:
        groups.setdefault(_look(name), []).append(name)
    return [group for group in groups.values() if len(group) > 1]
