"""Taking the Network tab's availability, and noticing when that copy is out of date."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from typing import Protocol, cast

from relibench.domain.errors import InputError
from relibench.domain.judgement.model import Assessment, Availability
from relibench.domain.model import Model
from relibench.domain.progress import Progress
from relibench.domain.sections import section

_COSMETIC = {"x", "y", "longitude", "latitude", "pivot"}


class _Network(Protocol):
    """What is needed of the network's model, which this package may not import."""

    analyses: Model

    def uses_rates(self) -> bool: ...


def take_availability(tabs: Mapping[str, Model], progress: Progress) -> Availability:
    """Solve a project's network. A result that is not exact keeps its interval."""
    if "network" not in tabs:
        raise InputError("the Network tab is empty; import or draw a network there first")
    network = cast(_Network, tabs["network"])
    if network.uses_rates():
        raise InputError(
            "the network has failure rates without repair, so its result is the chance of lasting a "
            "mission and not an availability; give those elements an MTBF and an MTTR"
        )
    bare = tabs["network"].replace(analyses=type(network.analyses)())
    try:
        data = section("network").summarise(bare, progress).data
    except InputError as error:
        raise InputError(str(error), source="Network tab") from None
    return Availability(
        unavailability=data["unreliability"],
        method=data["method"],
        interval=None if data["method"] == "exact" else tuple(data["unreliability_interval"]),
        assumed="downtime_h_per_year" not in data,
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
    """Of what can change the result. Element by element, so that a large network never stalls the window."""
    digest = hashlib.sha256()
    for name, value in network:
        if name != "analyses":
            digest.update(name.encode())
            for part in value if isinstance(value, tuple) else (value,):
                text = part.model_dump_json(exclude=_COSMETIC) if isinstance(part, Model) else repr(part)
                digest.update(text.encode())
    return digest.hexdigest()
