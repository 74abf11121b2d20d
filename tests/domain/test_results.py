import pytest

from relibench.domain.examples import example_names, load_example
from relibench.domain.packing import pack, unpack


@pytest.mark.parametrize("name", example_names())
def test_every_table_and_plot_has_a_key_of_its_own(name):
    project = load_example(name)
    for summary in map(project.summarise, project.tabs):
        for parts in (summary.tables, summary.plots):
            keys = [part.key for part in parts]
            assert all(keys), [part.title for part in parts if not part.key]
            assert len(set(keys)) == len(keys), keys


def test_packed_bytes_come_back_whole_or_not_at_all():
    packed = pack(bytes(1000))
    assert [unpack(packed, 1000), unpack(packed, 999), unpack(packed[:-4], 1000)] == [bytes(1000), b"", b""]
