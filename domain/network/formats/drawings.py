"""The boxes that drawing programs put round groups of nodes."""

from __future__ import annotations

from collections.abc import Sequence

from relibench.domain.errors import listed, quoted
from relibench.domain.network.formats.elements import RawGraph, RawNode


def leave_out_boxes(raw: RawGraph, boxes: Sequence[RawNode]) -> None:
    """A box is no node, unless a link ends on it."""
    ends = {end for link in raw.links for end in (link.source, link.target)}
    unlinked = {box.id for box in boxes} - ends
    raw.nodes = [node for node in raw.nodes if node.id not in unlinked]
    if unlinked:
        raw.note("detail", f"{len(unlinked):,} group box(es) are not nodes.")
    if names := [quoted(box.values.get("label") or box.id) for box in boxes if box.id in ends]:
        raw.note(
            "assumed",
            f"a link ends on a group box and not on a node inside it: {listed(names)}. "
            "Such a box was read as a node of its own, not joined to what it holds.",
        )
