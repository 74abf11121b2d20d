"""Taking the Network tab's availability, and noticing when that copy is out of date."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping

from relibench.domain.errors import InputError
from relibench.domain.judgement.model import Assessment, Availability
from relibench.domain.model import Model
from relibench.domain.progress import Progress
from relibench.domain.sections import section


def take_availability(tabs: Mapping[str, Model], progress: Progress) -> Availability:
    """Solve a project's network. A result that is not exact keeps its interval."""
    if "network" not in tabs:
        raise InputError("the Network tab is empty; import or draw a network there first")
    try:
        data = section("network").summarise(tabs["network"], progress).data
    except InputError as error:
        raise InputError(str(error), source="Network tab") from None
    return Availability(
        unavailability=data["unreliability"],
        method=data["method"],
        interval=None if data["method"] == "exact" else tuple(data["unreliability_interval"]),
        network_digest=_digest(tabs["network"]),
    )


def outdated(model: Assessment, tabs: Mapping[str, Model]) -> list[str]:
    """A warning if the availability was taken from a network that the project no longer holds."""
    taken = model.availability
    if taken is None or taken.method == "typed":
        return []
    if "network" in tabs and _digest(tabs["network"]) == taken.network_digest:
        return []
    return ["The availability is out of date: the Network tab has changed since it was taken. Take it again."]


def _digest(network: Model) -> str:
    return hashlib.sha256(network.model_dump_json().encode()).hexdigest()
