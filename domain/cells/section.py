"""What the Display cells domain offers to projects, the window and the commands."""

from __future__ import annotations

from relibench.domain.cells import reports
from relibench.domain.cells.formats.importing import KINDS, holds, import_file, recognises, table_kind
from relibench.domain.cells.model.picture import PICTURE_SUFFIXES
from relibench.domain.cells.model.study import Study
from relibench.domain.progress import Progress
from relibench.domain.results import Summary
from relibench.domain.sections import Section
from relibench.domain.tables import TABLE_SUFFIXES


def _summarise(study: Study, progress: Progress) -> Summary:

    return reports.summarise(study, progress)


SECTION = Section(
    Study,
    _summarise,
    import_file,
    (*TABLE_SUFFIXES, *PICTURE_SUFFIXES),
    recognises,
    KINDS,
    table_kind,
    libraries=("scipy.optimize", "relibench.domain.cells.reports.group"),
    holds=holds,
)
