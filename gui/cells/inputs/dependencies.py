"""The parts of a study that results depend on. An edit that leaves them equal costs no calculation."""

from relibench.domain.cells.model.study import Study


def delay_inputs(study: Study) -> tuple[object, ...]:
    """What the cells' delays depend on. The sample counts only while some cell follows it."""
    return study.group, study.sample if study.group.uses_sample() else None, study.runs, study.seed


def chance_inputs(study: Study) -> tuple[object, ...]:
    return *delay_inputs(study), study.pulse_us


def answer_inputs(study: Study) -> tuple[object, ...]:
    return *chance_inputs(study), study.target
