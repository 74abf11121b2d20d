from relibench.domain.examples import load_example
from relibench.domain.navigation.model.editing import with_page
from relibench.domain.navigation.model.statistics import Accidents, Period
from relibench.domain.navigation.section import SECTION
from relibench.domain.progress import Progress


def test_keys_stay_apart_with_every_page_in_the_report():
    passage = load_example("navigation-receiver-trial")["navigation"]
    passage = with_page(passage, "accidents", Accidents(periods=(Period(accidents=3),)))
    for key, page in passage.statistics:
        passage = with_page(passage, key, page.replace(in_report=True))
    summary = SECTION.summarise(passage, Progress())
    assert all(summary.table(key) for key, _ in passage.statistics)
    for parts in (summary.tables, summary.plots):
        assert len({part.key for part in parts if part.key}) == len(parts)
