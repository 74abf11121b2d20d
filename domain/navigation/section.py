"""What the navigation domain offers to projects, the window and the commands."""

from __future__ import annotations

from pathlib import Path

from relibench.domain.files import parse_json, read_bytes
from relibench.domain.navigation import reports
from relibench.domain.navigation.formats.importing import (
    ALL_KINDS,
    CHART_SUFFIXES,
    ROUTE_SUFFIXES,
    holds,
    import_file,
    kind_of,
)
from relibench.domain.navigation.formats.record_importing import LOG_SUFFIXES, is_log, statistics_kind
from relibench.domain.navigation.formats.table_files import has_positions
from relibench.domain.navigation.model.passage import Passage
from relibench.domain.progress import Progress
from relibench.domain.results import Summary
from relibench.domain.sections import Section, TableKind, open_table
from relibench.domain.tables import TABLE_SUFFIXES


def _summarise(passage: Passage, progress: Progress) -> Summary:
    return reports.with_statistics(passage, progress, reports.summarise_route)


def _recognises(path: Path) -> bool:
    if path.suffix.lower() in TABLE_SUFFIXES:
        return (
            is_log(path)
            or has_positions(grid := open_table(ALL_KINDS, path))
            or statistics_kind(grid) is not None
        )
    if path.suffix.lower() == ".json":
        document = parse_json(read_bytes(path), path.name)
        return isinstance(document, dict) and bool(document.keys() & {"features", "geometry", "coordinates"})
    return True


def _table_kind(_: Passage, path: Path) -> TableKind[Passage] | None:
    if path.suffix.lower() not in TABLE_SUFFIXES or is_log(path):
        return None
    return kind_of(open_table(ALL_KINDS, path))


SECTION = Section(
    model_type=Passage,
    summarise=_summarise,
    import_file=import_file,
    suffixes=(*CHART_SUFFIXES, *ROUTE_SUFFIXES, *TABLE_SUFFIXES, *LOG_SUFFIXES),
    recognises=_recognises,
    table_kinds=ALL_KINDS,
    table_kind=_table_kind,
    holds=holds,
    libraries=(
        "pyproj",
        "relibench.domain.navigation.reports.chart_drawing",
        "relibench.domain.navigation.reports.review",
    ),
)
