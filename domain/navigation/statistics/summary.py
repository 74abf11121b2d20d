"""The pages' results, and how they join the route's in a report."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from importlib import import_module
from typing import Any

from relibench.domain.errors import InputError
from relibench.domain.navigation.model import DISCLAIMER, Passage
from relibench.domain.navigation.statistics.model import PageKey
from relibench.domain.progress import Progress
from relibench.domain.results import Column, Summary, Table

Summariser = Callable[[Passage, Progress], Summary]

_PAGES: dict[PageKey, tuple[str, str, str]] = {
    "simulation": ("Whole passage", "simulation_summary", "summarise_simulation"),
    "fixes": ("Error analysis", "error_summary", "summarise_errors"),
    "laws": ("Error laws", "explorer", "summarise_laws"),
    "trials": ("Acceptance trials", "trials", "summarise_trials"),
    "excursions": ("Excursions", "excursions", "summarise_excursions"),
    "accidents": ("Accident record", "accidents", "summarise_accidents"),
}


def summarise_page(passage: Passage, page: PageKey, progress: Progress | None = None) -> Summary:
    """The result of "fixes", "laws", "trials", "excursions", "accidents" or "simulation"."""
    if page not in _PAGES:
        raise InputError(f"there is no page {page!r}; choose from {', '.join(_PAGES)}")
    _, module, function = _PAGES[page]
    summarise: Summariser = getattr(import_module(f"{__package__}.{module}"), function)
    return with_notice(summarise(passage, progress or Progress()))


def with_notice(summary: Summary) -> Summary:
    """Like the tab's other exports, each plot and table says that this is a planning aid."""
    plots = [dataclasses.replace(plot, caption=DISCLAIMER) for plot in summary.plots]
    tables = [dataclasses.replace(table, caption=DISCLAIMER) for table in summary.tables]
    return dataclasses.replace(summary, plots=plots, tables=tables)


def with_statistics(passage: Passage, progress: Progress, summarise_route: Summariser) -> Summary:
    """The route's summary followed by each page that is in the report. Those need no route of their own."""
    keys = [key for key in _PAGES if getattr(passage.statistics, key).in_report]
    if not keys:
        return summarise_route(passage, progress)
    routed, share = len(passage.route.waypoints) > 1, 1 / (len(keys) + 1)
    route = summarise_route(passage, progress.part(0, share)) if routed else None
    pages: dict[PageKey, Summary] = {}
    problems = (
        [] if routed or passage.is_blank else ["No route was checked: it needs at least two waypoints."]
    )
    for place, key in enumerate(keys, 1):
        try:
            pages[key] = summarise_page(passage, key, progress.part(place * share, (place + 1) * share))
        except InputError as error:
            problems.append(f"{_PAGES[key][0]} has no result: {error}.")
    if (first := route or next(iter(pages.values()), None)) is None:
        raise InputError(" ".join(problems).rstrip("."))
    data: dict[str, Any] = dict(route.data) if route else {}
    warnings = [*(route.warnings if route else ()), *problems]
    tables, plots = (list(route.tables), list(route.plots)) if route else ([], [])
    for key, page in pages.items():
        title, headline = _PAGES[key][0], page.headline
        data[key] = page.data
        warnings += [f"{title}: {warning}" for warning in page.warnings if warning not in warnings]
        lines = [headline.text, *headline.detail.splitlines()]
        method = f"Method: {headline.method} ({headline.quality})."
        tables.append(
            Table(title, [Column("Result")], [[line] for line in lines], method, {(0, None): headline.tone})
        )
        tables += [dataclasses.replace(one, title=f"{title}: {one.title}") for one in page.tables]
        plots += page.plots
    others = [f"{_PAGES[key][0]} – {page.headline.text}." for key, page in pages.items() if page is not first]
    opening = dataclasses.replace(first.headline, detail="\n".join([first.headline.detail, *others]))
    return Summary(opening, data, warnings, tables, plots)
