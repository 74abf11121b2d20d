import doctest

import pytest

from relibench.domain import network
from relibench.domain.network import generators

PUBLIC = [
    network,
    *(getattr(network, name) for name in network.__all__ if name != "generators"),
    *(generators.grid, generators.ladder, generators.ring, generators.complete),
]


@pytest.mark.parametrize("public", PUBLIC, ids=lambda public: public.__name__)
def test_each_public_name_has_an_example_that_runs(public, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (example, *_) = doctest.DocTestFinder(recurse=False).find(public)
    result = doctest.DocTestRunner(verbose=False).run(example)
    assert result.attempted
    assert not result.failed
