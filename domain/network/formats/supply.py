"""What the files of water and power networks share: their supplies, and all that is not judged."""

from __future__ import annotations

from relibench.domain.errors import listed, quoted
from relibench.domain.network.formats.elements import RawGraph


def note_connectivity(raw: RawGraph, ignored: str) -> None:
    raw.note("remark", f"only connectivity is judged, and not {ignored}.")
    raw.note("detail", f"read as a graph, without {ignored}.")  # a project keeps no remarks


def offered_sources(raw: RawGraph) -> dict[str, object]:
    """The network's fields for the supplies that the user takes as its source."""
    supplies = {key: supply for key, supply in raw.supplies.items() if supply[1]}
    if not supplies:
        return {}
    what, ids = next(iter(supplies.values()))
    names = listed([*map(quoted, ids)])
    assumption = f"{raw.source}: the {what} were taken as the sources, and any one will do: {names}."
    options = {key: f"the {supply[0]}" for key, supply in supplies.items()} | {"none": "chosen later"}
    if (chosen := raw.ledger.decide("sources", "The sources are", assumption, options)) == "none":
        return {}
    first, *more = supplies[chosen][1]
    return {"source": first, "more_sources": tuple(more)}
