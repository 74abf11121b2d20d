from relibench.domain.judgement.model import Assessment, Availability
from relibench.domain.judgement.reports.availability import agreement, availability_sentence
from relibench.domain.judgement.reports.summary import summarise
from relibench.domain.progress import Progress


def test_a_bound_across_a_limit_decides_no_class():
    model = Assessment(
        availability=Availability(unavailability=5e-4, method="bounded", interval=(5e-4, 2e-3))
    )
    assert "0.998 to 0.9995" in availability_sentence(model)
    assert "class undecided, from medium to highly reliable" in availability_sentence(model)
    assert agreement(model, [1]) == ""
    assert summarise(model, Progress()).headline.quality == "bounded"


def test_verdict_beside_availability():
    model = Assessment(availability=Availability(unavailability=5e-4))
    assert [agreement(model, [term]).split()[-4] for term in (0, 2)] == ["hopeful", "cautious"]
    assert agreement(model, [1]) == "The verdict and the availability agree."


def test_printed_bounds_are_rounded_outwards():
    availability = Availability(
        unavailability=0.002, method="bounded", interval=(0.00123456789, 0.00234512345)
    )
    sentence = availability_sentence(Assessment(availability=availability))
    assert "0.997654 to 0.998766" in sentence
    assert "down 10.81 h to 20.55 h" in sentence
