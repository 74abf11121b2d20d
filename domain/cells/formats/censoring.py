"""Which pulses of a table of delays ended with no ignition."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from relibench.domain.account import Ledger, numbered
from relibench.domain.errors import quoted
from relibench.domain.headings import heading_key
from relibench.domain.tables import Cell, Records

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_LIT_WORDS = {"lit", "ignited", "fired", "event", "observed", "failed", "failure", "uncensored"}
_DARK_WORDS = {"dark", "censored", "suspended", "suspension", "timeout", "s", "c"}
_LETTER_FLAGS = {
    "0",
    "1",
    "0.0",
    "1.0",
    "yes",
    "no",
    "true",
    "false",
    "f",
    "s",
    "c",
    "да",
    "нет",
    "так",
    "ні",
}
_REMARKS = re.compile("notes?$|remark|comment|memo|примеч|коммент|замет|приміт|комент|зауваж")
_CENSORING = re.compile(
    r"(?<!un)(?<!not )censor|suspen|surviv|time[ds]?[ _-]?out|run[ _-]?out|misfire|unlit"
    r"|still (running|working)"
    r"|(\bno|\bnot|n['’]t|\bnever|\bwithout|\bfailed to)[ _-](ign|li[tg]|fir|fail|break|discharge|strike)"
    r"|\b(aborted|stopped|withdrawn|stayed dark|still dark)\b|^(dark|s|c|cens|susp|\+)\.?$|^[>≥]"
    r"|цензур|тайм-?аут|\b(не|нет|без|немає) ?(заж|заго|запал|пробо|разряд|розряд|отказ|відмов|сраб|спрац)"
)


def censored_pulses(records: Records, open_ended: NDArray[np.bool_], ledger: Ledger) -> NDArray[np.bool_]:
    """By the columns "event" and "censored", and by the delays that are written `open_ended`, as >30."""
    dark, lit = open_ended.copy(), open_ended & False
    if "event" in records.headings:
        words = set(map(str.casefold, set(records.texts("event"))))
        # Life-data tables mark failures F and suspensions S; among true and false, F means no.
        lit_words = _LIT_WORDS | ({"f"} if words & _DARK_WORDS else set())
        lit = _where(records, "event", lambda cell: _is_lit(cell, lit_words, yes=True))
        dark |= ~lit
    if "censored" in records.headings:
        lit |= _where(records, "censored", lambda c: bool(c.text) and _is_lit(c, _LIT_WORDS, yes=False))
        dark |= _where(records, "censored", lambda c: bool(c.text) and not _is_lit(c, _LIT_WORDS, yes=False))
    if (both := lit & dark).any():
        raise records[int(both.argmax())]["delay"].error("this pulse is marked both as lit and as censored")
    dark[_remarked(records, dark, ledger)] = True
    return dark


def _is_lit(cell: Cell, lit_words: set[str], *, yes: bool) -> bool:
    word = cell.text.casefold()
    return word in lit_words or (word not in _DARK_WORDS and cell.flag() == yes)


def _where(records: Records, role: str, holds: Callable[[Cell], bool]) -> NDArray[np.bool_]:
    """Each distinct text is judged once, in its first row."""
    import numpy as np

    texts, answers = records.texts(role), {}
    for place, text in enumerate(texts):
        if text not in answers:
            answers[text] = holds(records[place][role])
    return np.fromiter(map(answers.__getitem__, texts), bool, len(texts))


def _remarked(records: Records, dark: NDArray[np.bool_], ledger: Ledger) -> list[int]:
    """The pulses that only an unused column calls censored, if the user agrees with it."""
    sheet, header = records.rows.sheet, records.header
    places: set[int] = set()
    example, settled = "", {number for number, _ in ledger.assigned}
    for position, (heading, role) in enumerate(zip(header.cells, header.roles, strict=True)):
        if role or heading.column in settled or position in header.unit_columns.values():
            continue
        texts = sheet.texts(records.rows.indexes, heading.column)
        distinct = set(texts) - {""}
        if not {"event", "censored"} & header.positions.keys():
            _refuse_flags(heading, distinct)
        marks = {text for text in distinct if not text[0].isdigit() or not text[-1].isdigit()}
        if marks := {text for text in marks if _CENSORING.search(text.casefold())}:
            found = [place for place, text in enumerate(texts) if text in marks and not dark[place]]
            example = example or (texts[found[0]] if found else "")
            places.update(found)
    if not places:
        return []
    where = numbered("row", [sheet.numbers[records.rows.indexes[place]] for place in sorted(places)])
    assumption = (
        f"{ledger.source}: read as ignitions, although a remark such as {quoted(example)} seems to say "
        f"that the pulse was censored: {where}."
    )
    options = {"lit": "read as ignitions", "censored": "read as censored"}
    chosen = ledger.decide("remarks", f"The pulses with remarks in {where}", assumption, options)
    return sorted(places) if chosen == "censored" else []


def _refuse_flags(heading: Cell, texts: set[str]) -> None:
    """Zeros and ones may mean either lit or not lit, and each would change the fit."""
    flags = _LETTER_FLAGS | _LIT_WORDS | _DARK_WORDS
    if (
        not texts
        or _REMARKS.match(heading_key(heading.text))
        or any(t.casefold() not in flags for t in texts)
    ):
        return
    if {text.casefold() for text in texts} & (_LETTER_FLAGS | _LIT_WORDS):
        name = quoted(heading.text) if heading.text else "this column"
        raise heading.error(
            f'if {name} marks censoring, name it "event" (1 = lit) or "censored" (1 = not lit); '
            'if not, remove it or give it the role "unused"'
        )
