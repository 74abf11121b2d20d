"""Turning the bytes of a user's text file into text."""

from __future__ import annotations

import codecs
import re

from relibench.domain.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CYRILLIC_PAGES = {"cp1251": "Windows-1251", "koi8-r": "KOI8-R", "cp866": "DOS 866"}
_COMMON_CYRILLIC = frozenset("оеаинтсрвлкмдпуі")
_WESTERN_SIGNS = frozenset("€…‘’“”„–—•™°±²³µ·×«»§©®\u00a0")
_SAMPLE_BYTES = 1 << 20


def decode(data: bytes, source: str = "") -> tuple[str, str]:
    """The text, and a note for the user if its code page had to be guessed (else "")."""
    codec = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    if codec is None and b"\0" in data.rstrip(b"\0")[:_SAMPLE_BYTES]:
        raise InputError("this is not a text file", source=source)
    try:
        return data.decode(codec or "utf-8").lstrip("\ufeff").rstrip("\0\x1a"), ""
    except UnicodeDecodeError as error:
        if codec is not None:
            cause = f"the {codec.upper()} text is damaged or cut short"
            raise InputError(cause, source=source, place=f"byte {error.start}") from None
    mended = data.decode("utf-8", errors="replace")
    sample = mended[:_SAMPLE_BYTES]
    # Text in a code page forms valid UTF-8 sequences only by rare chance.
    if len(re.findall("[^\0-\x7f\ufffd]", sample)) > 3 * sample.count("\ufffd"):
        line = mended.count("\n", 0, mended.index("\ufffd")) + 1
        note = (
            f"{source or 'The text'} has bytes that are not UTF-8, first in line {line}; they show as \ufffd."
        )
        return mended.rstrip("\0\x1a"), note
    codec, name = _code_page(data)
    note = f"{source or 'The text'} is not Unicode and was read as {name}; check that its names look right."
    return data.decode(codec, errors="replace").rstrip("\0\x1a"), note


def _unmarked_utf16(data: bytes) -> str | None:
    # The high bytes of Latin, Greek and Cyrillic text are all tiny; the low bytes are almost never 0.
    sample = data[:4096]
    for codec, high, low in (
        ("utf-16-le", sample[1::2], sample[::2]),
        ("utf-16-be", sample[::2], sample[1::2]),
    ):
        if 0 in high and sum(byte < 6 for byte in high) > 0.8 * len(high) and low.count(0) < 0.1 * len(low):
            return codec
    return None


def _code_page(data: bytes) -> tuple[str, str]:
    # General detectors misjudge a table of numbers with three names in it. Cyrillic words consist
    # of high bytes alone, while Western words mix a few of them into ASCII letters.
    words = [word for word in re.findall(rb"[A-Za-z\x80-\xff]+", data[:_SAMPLE_BYTES]) if not word.isascii()]
    # Polish and Czech letters that Windows-1252 would show as signs in the middle of a word.
    central = any(re.search(rb"[\x8d\x8f\x9d\xa3\xb3\xb9\xbe][a-z]", word) for word in words)
    words = [word for word in words if not _only_signs(word)]
    whole = b" ".join(word for word in words if min(word) >= 0x80)
    mixed = sum(byte >= 0x80 for word in words if min(word) < 0x80 for byte in word)
    if len(whole) <= mixed:
        return ("cp1250", "Windows-1250") if central else ("cp1252", "Windows-1252")
    codec = max(_CYRILLIC_PAGES, key=lambda page: _cyrillic_score(whole, page))
    if len(whole) < 40 or _cyrillic_score(whole, codec) > 0.45:
        return codec, _CYRILLIC_PAGES[codec]

    from charset_normalizer import from_bytes

    best = from_bytes(data[:_SAMPLE_BYTES]).best()
    return (best.encoding, best.encoding) if best else ("cp1252", "Windows-1252")


def _only_signs(word: bytes) -> bool:
    return all(sign.isascii() or sign in _WESTERN_SIGNS for sign in word.decode("cp1252", "replace"))


def _cyrillic_score(words: bytes, codec: str) -> float:
    text = words.decode(codec, "replace")
    common = sum(letter in _COMMON_CYRILLIC for letter in text.lower())
    misplaced_capitals = len(re.findall(r"[а-я][А-Я]", text))
    # Windows-1251 is by far the likeliest, so another page must be clearly better.
    prior = 2 if codec == "cp1251" else 0
    return (common + prior + 0.2 * sum(map(str.islower, text)) - 2 * misplaced_capitals) / len(text)
