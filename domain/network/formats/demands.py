"""SNDlib's demands, which become services."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element

from relibench.domain.errors import listed, quoted
from relibench.domain.network.formats.elements import RawGraph
from relibench.domain.network.model import Service
from relibench.domain.network.model.editing import unused_name
from relibench.domain.numbers import counted

_Demand = tuple[str, str, str, str]
"""Its name, its two ends, and its limit on a path's length."""
_LINE = re.compile(r"([^\s()]+)\s*\(\s*([^\s()]+)\s+([^\s()]+)\s*\)(?:\s*\S+\s+\S+\s+(\S+))?.*")


def take_text_demands(raw: RawGraph, text: str) -> None:
    _take(raw, _in_text(raw, text))


def take_xml_demands(raw: RawGraph, root: Element) -> None:
    def read(demand: Element) -> _Demand:
        tags = "source", "target", "maxPathLength"
        source, target, limit = (demand.findtext(tag, "").strip() for tag in tags)
        return demand.get("id", "").strip(), source, target, limit

    _take(raw, map(read, root.iterfind("demands/demand")))


def _in_text(raw: RawGraph, text: str) -> Iterator[_Demand]:
    inside = False
    for full_line in text.splitlines():
        line = full_line.partition("#")[0].strip()
        if not inside:
            inside = bool(re.fullmatch(r"DEMANDS\s*\(", line, re.IGNORECASE))
        elif line == ")":
            return
        elif match := _LINE.fullmatch(line):
            yield match[1], match[2], match[3], match[4] or ""
        elif line:
            yield line, "", "", ""
    if inside:
        raw.note("skipped", "its DEMANDS section is never closed, so some demands may be missing.")


def _take(raw: RawGraph, demands: Iterable[_Demand]) -> None:
    ids, unusable, limited = {node.id for node in raw.nodes} - {""}, [], 0
    services: dict[str, Service] = {}
    for given, source, target, limit in demands:
        name = given or f"{source} – {target}"
        if source == target or source not in ids or target not in ids:
            unusable.append(quoted(name))
            continue
        name = unused_name(f"{name} #", services, 2) if name in services else name
        services[name] = Service(name=name, sources=(source,), targets=(target,))
        limited += limit.upper() not in ("", "UNLIMITED")
    raw.services = tuple(services.values())
    if services:
        raw.note(
            "detail",
            f"its demands were taken as services ({len(services):,}), by name and ends; not their traffic, "
            "routing units or admissible paths. They have no requirement of their own, so the tab's applies.",
        )
    if limited:
        raw.note("skipped", f"the limit on a path's length was not used for {counted(limited, 'demand')}.")
    if unusable:
        raw.note("skipped", f"demands that do not join two of its nodes were left out: {listed(unusable)}.")
