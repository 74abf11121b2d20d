"""Judgements in tables: fractions to read, and decimals for a spreadsheet, which makes 1/3 a date."""

from __future__ import annotations

from functools import lru_cache

from relibench.domain.judgement.formats.entries import parse_judgement
from relibench.domain.judgement.model.scale import STRONGEST, Judgement, judgement_text
from relibench.domain.numbers import format_exact
from relibench.domain.results import Numeral


@lru_cache(maxsize=1024)
def ratio_value(judgement: Judgement | None, *, exact: bool = True) -> Numeral | None:
    """A table's cell, whose export reads back as the same judgement. It is shown rounded unless `exact`."""
    if judgement is None:
        return None
    shown = judgement_text(judgement, exact=exact)
    if isinstance(judgement, tuple):
        return Numeral.of(shown, ";".join(map(_decimal, judgement)))
    text = _decimal(judgement)
    return Numeral.of(shown, judgement if text == format_exact(judgement) else text)


def _decimal(ratio: float) -> str:
    """Zeros tell a true 0.33 from a rounded 1/3."""
    text = format_exact(ratio)
    return f"{text}00" if 1 / STRONGEST < ratio < 1 and parse_judgement(text) != ratio else text
