from relibench.domain.cells.model.editing import Preset


def test_a_scattered_group_has_its_count_in_its_square_and_follows_its_seed():
    first, again, other = (Preset(layout="scattered", count=16, seed=seed).cells() for seed in (1, 1, 2))
    assert len(set(first)) == 16
    assert all(0 <= coordinate < 12 for cell in first for coordinate in cell)
    assert first == again != other
