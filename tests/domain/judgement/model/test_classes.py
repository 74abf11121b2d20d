import pytest
from pytest import approx  # noqa: PT013

from relibench.domain.downtime import downtime_hours, unavailability_of
from relibench.domain.judgement.model.classes import SCALES
from relibench.domain.numbers import complement


@pytest.mark.parametrize(
    ("scale", "availability", "name"),
    [
        ("availability", 0, "low"),
        ("availability", 0.9899, "low"),
        ("availability", 0.99, "ordinary"),
        ("availability", 0.995, "medium"),
        ("availability", 0.999, "reliable"),
        ("availability", 0.99989, "highly reliable"),
        ("availability", 0.9999, "fault-tolerant"),
        ("availability", 0.99999, "fault-tolerant"),
        ("availability", 0.999991, "failure-free"),
        ("availability", 1, "failure-free"),
        ("tiers", 0.9967, "below Tier I"),
        ("tiers", 0.99671, "Tier I"),
        ("tiers", 0.99741, "Tier II"),
        ("tiers", 0.99982, "Tier III"),
        ("tiers", 0.99995, "Tier IV"),
        ("downtime", 0.999, "low"),
    ],
)
def test_classes_by_availability_even_after_rounding(scale, availability, name):
    assert (
        SCALES[scale].classify(complement(availability)) == SCALES[scale].classify(1 - availability) == name
    )


def test_the_published_downtime_scale():
    found = [SCALES["downtime"].classify(unavailability_of(hours)) for hours in (9, 8.5, 5, 3.5, 2, 1, 0.08)]
    assert found == SCALES["downtime"].names


def test_true_downtime():
    assert [downtime_hours(complement(each)) for each in (0.99, 0.999)] == approx([87.6, 8.76])
