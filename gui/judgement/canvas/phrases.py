"""Judgements in the words of the window."""

from __future__ import annotations

from PySide6.QtCore import QCoreApplication

from relibench.domain.judgement.model.scale import (
    TOP_STEP,
    Judgement,
    judgement_text,
    middle,
    reciprocal,
    step_of,
)


def strength_words(step: int) -> str:
    """``strong``, or ``weak to strong`` for a step between two named ones."""
    words = (
        QCoreApplication.translate("Phrases", "equal"),
        QCoreApplication.translate("Phrases", "weak"),
        QCoreApplication.translate("Phrases", "strong"),
        QCoreApplication.translate("Phrases", "evident"),
        QCoreApplication.translate("Phrases", "absolute"),
    )
    named, between = divmod(min(abs(step), TOP_STEP), 2)
    if between:
        return QCoreApplication.translate("Phrases", "{} to {}").format(words[named], words[named + 1])
    return words[named]


def comparison_words(first: str, second: str, judgement: Judgement) -> str:
    step = step_of(middle(judgement))
    if step == 0:
        text = QCoreApplication.translate("Phrases", "{} and {} matter equally ({})")
        return text.format(first, second, judgement_text(judgement))
    if step < 0:
        first, second, judgement = second, first, reciprocal(judgement)
    text = QCoreApplication.translate("Phrases", "{} outweighs {}: {} ({})")
    return text.format(first, second, strength_words(round(step)), judgement_text(judgement))
