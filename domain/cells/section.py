"""What the Display cells domain offers to projects, the window and the commands."""

from __future__ import annotations

from relibench.domain.cells.importing import KINDS, import_file, recognises, table_kind
from relibench.domain.cells.model import Study
from relibench.domain.cells.picture import PICTURE_SUFFIXES
from relibench.domain.progress import Progress
from relibench.domain.results import Summary
from relibench.domain.sections import Section
from relibench.domain.tables import TABLE_SUFFIXES


def _summarise(study: Study, progress: Progress) -> Summary:
    from relibench.domain.cells.summary import summarise

    return summarise(study, progress)


SECTION = Section(
    Study,
    _summarise,
    import_file,
    (*TABLE_SUFFIXES, *PICTURE_SUFFIXES),
    recognises,
    KINDS,
    table_kind,
    libraries=("scipy.optimize", "relibench.domain.cells.group_summary"),
)
