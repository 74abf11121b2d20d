"""The pages' results, and how they join the route's in a report."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from relibench.domain.errors import InputError
from relibench.domain.navigation import reports
from relibench.domain.navigation.model.passage import DISCLAIMER, Passage
from relibench.domain.navigation.model.statistics import PageKey
from relibench.domain.progress import Progress
from relibench.domain.results import Column, Summary, Table

Summariser = Callable[[Passage, Progress], Summary]

# Each is looked up late, so that a page loads only the libraries that it needs.
_PAGES: dict[PageKey, tuple[str, Callable[[], Summariser]]] = {
    "simulation": ("Whole passage", lambda: reports.summarise_simulation),
    "fixes": ("Error analysis", lambda: reports.summarise_errors),
    "laws": ("Error distributions", lambda: reports.summarise_laws),
    "trials": ("Acceptance trials", lambda: reports.summarise_trials),
    "excursions": ("Excursions", lambda: reports.summarise_excursions),
    "accidents": ("Accident record", lambda: reports.summarise_accidents),
}


def summarise_page(passage: Passage, page: PageKey, progress: Progress | None = None) -> Summary:
    """The result of "fixes", "laws", "trials", "excursions", "accidents" or "simulation".

    :param passage: `statistics` holds each page's settings.
    :param page: one of those names.
    :param progress: reports how far it is, and can cancel.

    >>> summarise_page(Passage(), "trials").data["samples_needed"]
    536
    """
    if page not in _PAGES:
        raise InputError(f"there is no page {page!r}; choose from {', '.join(_PAGES)}")
    summarise = _PAGES[page][1]()
    return with_notice(summarise(passage, progress or Progress()))


def with_notice(summary: Summary) -> Summary:
    """Like the tab's other exports, each plot and table says that this is a planning aid."""
    plots = [replace(plot, caption=DISCLAIMER) for plot in summary.plots]
    tables = [replace(table, caption=DISCLAIMER) for table in summary.tables]
    return replace(summary, plots=plots, tables=tables)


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
        rows = [[line] for line in (headline.text, *headline.detail.splitlines())]
        method = f"Method: {headline.method} ({headline.quality})."
        tables.append(Table(title, [Column("Result")], rows, method, {(0, None): headline.tone}, key=key))
        tables += [replace(one, title=f"{title}: {one.title}", key=f"{key}_{one.key}") for one in page.tables]
        plots += [replace(one, key=f"{key}_{one.key}") for one in page.plots]
    others = [f"{_PAGES[key][0]} – {page.headline.text}." for key, page in pages.items() if page is not first]
    opening = replace(first.headline, detail="\n".join([first.headline.detail, *others]))
    return Summary(opening, data, warnings, tables, plots)
