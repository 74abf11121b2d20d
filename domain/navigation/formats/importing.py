"""Bringing charts, hazards and routes into a passage."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from relibench.domain.errors import InputError, quoted
from relibench.domain.files import PathLike, is_zip, read_bytes, unzip
from relibench.domain.navigation.formats import table_files
from relibench.domain.navigation.formats.record_importing import import_log, is_log, statistics_kind
from relibench.domain.navigation.formats.route_files import read_routes
from relibench.domain.navigation.formats.s57_files import cell_files
from relibench.domain.navigation.model.chart import Chart
from relibench.domain.navigation.model.passage import Passage
from relibench.domain.progress import Progress
from relibench.domain.sections import Imported
from relibench.domain.tables import TABLE_SUFFIXES, read_table

CHART_SUFFIXES = (".000", ".zip", ".geojson", ".json")
ROUTE_SUFFIXES = (".gpx", ".rtz", ".rtzp")


def import_file(passage: Passage, path: Path, progress: Progress) -> Imported[Passage]:
    """Add a chart or hazards, or replace the route, as the file's ending and content decide."""
    suffix = path.suffix.lower()
    if suffix not in (*CHART_SUFFIXES, *ROUTE_SUFFIXES) and is_log(path):
        return import_log(passage, path, progress)
    if suffix in TABLE_SUFFIXES:
        grid = read_table(path)
        return (statistics_kind(grid) or table_files.kind_of(grid)).read(passage, grid, progress)
    if suffix == ".zip":
        names = [name.lower() for name in unzip(read_bytes(path), path.name)]
        is_route = any(name.endswith(ROUTE_SUFFIXES) for name in names) and not any(
            n.endswith(".000") for n in names
        )
    else:
        is_route = suffix in (*ROUTE_SUFFIXES, ".xml")
    return (import_route if is_route else import_chart)(passage, path, progress)


def import_chart(passage: Passage, path: PathLike, progress: Progress | None = None) -> Imported[Passage]:
    """Add an S-57 cell with its updates, a ZIP of cells, GeoJSON or a table of hazards.

    A chart of the same name is replaced. Show the result's `notes` to the user.

    :param passage: left as it is; the result's `model` is the new one.
    :param path: the file.
    :param progress: reports how far it is, and can cancel.

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "rocks.csv")
    ...     _ = path.write_text("x,y,depth\\n500,200,3")
    ...     import_chart(Passage(), path).model.hazards[0].points
    ((500.0, 200.0),)
    """
    file, progress = Path(path), progress or Progress()
    suffix = file.suffix.lower()
    if suffix in TABLE_SUFFIXES:
        grid = read_table(file)
        return table_files.HAZARD_KINDS[table_files.is_on_plane(grid)].read(passage, grid, progress)
    data, passage = read_bytes(file), table_files.on_surface(passage, False, file.name)
    if not is_zip(data) and not suffix[1:].isdigit():
        if suffix not in CHART_SUFFIXES:
            raise InputError(
                "a chart must be S-57 (.000), a ZIP of cells, GeoJSON or a table", source=file.name
            )
        from relibench.domain.navigation.formats.geojson import read_geojson

        return _with_charts(passage, [read_geojson(data, file.name, progress)], [], file.name)
    from relibench.domain.navigation.formats.s57 import read_cells

    files, remarks = (unzip(data, file.name), []) if is_zip(data) else cell_files(file)
    charts, notes = read_cells(files, file.name, progress)
    return _with_charts(passage, charts, [*remarks, *notes], file.name)


def _with_charts(
    passage: Passage, charts: Sequence[Chart], notes: list[str], source: str
) -> Imported[Passage]:
    kept = {chart.name: chart for chart in passage.charts}
    for chart in charts:
        old = kept.get(chart.name)
        if old is not None and old.content == chart.content:
            chart = chart.replace(overrides=old.overrides, accepted=old.accepted)
        elif old is not None:
            chart = chart.with_choices_of(old)
            gone = len(old.overrides + old.accepted) - len(chart.overrides + chart.accepted)
            lost = (
                f" {gone} of your position errors and acceptances went with objects that changed."
                if gone
                else ""
            )
            editions = f" ({old.edition}) with {chart.edition}" if chart.edition else ""
            notes.append(f"Replaced the earlier {chart.name}{editions}.{lost}")
        kept[chart.name] = chart
        notes += chart.notes
    try:
        return Imported(passage.replace(charts=tuple(kept.values())), tuple(notes))
    except InputError as error:
        raise InputError(error.cause, source=source) from None


def import_route(
    passage: Passage, path: PathLike, progress: Progress | None = None, *, name: str | None = None
) -> Imported[Passage]:
    """Replace the route from GPX, RTZ, RTZP or a table. Of several, take the first or the named one.

    :param passage: left as it is; the result's `model` is the new one, with `notes` for the user.
    :param path: the file.
    :param progress: reports how far it is, and can cancel.
    :param name: of the route to take.

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "route.csv")
    ...     _ = path.write_text("lat,lon\\n38.9,-76.4\\n39,-76.3")
    ...     import_route(Passage(), path).model.route.waypoints[1].position
    (-76.3, 39.0)
    """
    file = Path(path)
    if file.suffix.lower() in TABLE_SUFFIXES:
        grid = read_table(file)
        return table_files.ROUTE_KINDS[table_files.is_on_plane(grid)].read(
            passage, grid, progress or Progress()
        )
    routes, notes = read_routes(read_bytes(file), file.name)
    names = [route.name for route in routes]
    if name is not None and name not in names:
        raise InputError(
            f"it has no route {quoted(name)}, only {', '.join(map(quoted, names))}", source=file.name
        )
    chosen = routes.pop(0 if name is None else names.index(name))
    if routes and name is None:
        notes.append(f"{file.name} holds {len(names)} routes; the first, {quoted(chosen.name)}, is in use.")
    passage = table_files.on_surface(passage, False, file.name)
    return Imported(passage.replace(route=chosen, other_routes=tuple(routes)), tuple(notes))
