"""What the Judgement domain offers to projects, the window and the commands."""

from __future__ import annotations

from relibench.domain.judgement.importing import KINDS, import_file, kind_of, recognises
from relibench.domain.judgement.model import Assessment
from relibench.domain.judgement.network_link import outdated
from relibench.domain.progress import Progress
from relibench.domain.results import Summary
from relibench.domain.sections import Section
from relibench.domain.tables import TABLE_SUFFIXES, read_table


def _summarise(model: Assessment, progress: Progress) -> Summary:
    from relibench.domain.judgement.summary import summarise

    return summarise(model, progress)


SECTION = Section(
    Assessment,
    _summarise,
    import_file,
    TABLE_SUFFIXES,
    recognises,
    KINDS,
    lambda model, path: kind_of(read_table(path), model),
    outdated,
)
