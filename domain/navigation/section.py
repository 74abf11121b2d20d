"""What the navigation domain offers to projects, the window and the commands."""

from __future__ import annotations

from pathlib import Path

from relibench.domain.files import parse_json, read_bytes
from relibench.domain.navigation import reports
from relibench.domain.navigation.formats.importing import CHART_SUFFIXES, ROUTE_SUFFIXES, import_file
from relibench.domain.navigation.formats.record_importing import (
    LOG_SUFFIXES,
    TABLE_KINDS,
    is_log,
    statistics_kind,
)
from relibench.domain.navigation.formats.table_files import HAZARD_KINDS, ROUTE_KINDS, has_positions, kind_of
from relibench.domain.navigation.model.passage import Passage
from relibench.domain.progress import Progress
from relibench.domain.results import Summary
from relibench.domain.sections import Section, TableKind
from relibench.domain.tables import TABLE_SUFFIXES, read_table


def _summarise(passage: Passage, progress: Progress) -> Summary:
    return reports.with_statistics(passage, progress, reports.summarise_route)


def _recognises(path: Path) -> bool:
    if path.suffix.lower() in TABLE_SUFFIXES:
        return is_log(path) or has_positions(grid := read_table(path)) or statistics_kind(grid) is not None
    if path.suffix.lower() == ".json":
        document = parse_json(read_bytes(path), path.name)
        return isinstance(document, dict) and bool(document.keys() & {"features", "geometry", "coordinates"})
    return True


def _table_kind(_: Passage, path: Path) -> TableKind[Passage] | None:
    if path.suffix.lower() not in TABLE_SUFFIXES or is_log(path):
        return None
    grid = read_table(path)
    return statistics_kind(grid) or kind_of(grid)


SECTION = Section(
    model_type=Passage,
    summarise=_summarise,
    import_file=import_file,
    suffixes=(*CHART_SUFFIXES, *ROUTE_SUFFIXES, *TABLE_SUFFIXES, *LOG_SUFFIXES),
    recognises=_recognises,
    table_kinds=(*ROUTE_KINDS, *HAZARD_KINDS, *TABLE_KINDS),
    table_kind=_table_kind,
    libraries=(
        "pyproj",
        "relibench.domain.navigation.reports.chart_drawing",
        "relibench.domain.navigation.reports.review",
    ),
)
