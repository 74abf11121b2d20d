"""Weights from pairwise comparisons, and an availability level from respondents' answers."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from relibench.domain.judgement.analysis import analyse
    from relibench.domain.judgement.importing import read_assessment
    from relibench.domain.judgement.model import Assessment, Respondent

__all__ = ["Assessment", "Respondent", "analyse", "read_assessment"]
_HOMES = {"Assessment": "model", "Respondent": "model", "analyse": "analysis", "read_assessment": "importing"}


def __getattr__(name: str) -> object:
    # The other commands load this package too, and should not wait for numpy.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
