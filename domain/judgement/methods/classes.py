"""The class that an availability reaches, and the class that a verdict stands for."""

from __future__ import annotations

from collections.abc import Sequence

from relibench.domain.judgement.model import Assessment, Availability
from relibench.domain.judgement.model.classes import Scale


def classes_reached(availability: Availability | None, scale: Scale) -> list[str]:
    """The availability's class; or the worst and the best, if its interval reaches across a limit."""
    if availability is None:
        return []
    least, most = availability.interval or (availability.unavailability, availability.unavailability)
    return list(dict.fromkeys([scale.classify(most), scale.classify(least)]))


def judged_classes(model: Assessment, terms: Sequence[int]) -> list[str]:
    """The classes that the verdict's terms stand for; none unless each of them has one."""
    classes = [model.terms[term].class_on(model.class_scale) for term in terms]
    return [] if None in classes else list(dict.fromkeys(filter(None, classes)))
