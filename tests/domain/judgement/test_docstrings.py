import doctest
import inspect

import pytest

from relibench.domain import judgement


@pytest.mark.parametrize("name", judgement.__all__)
def test_each_public_name_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    thing, runner = getattr(judgement, name), doctest.DocTestRunner()
    names = dict(vars(inspect.getmodule(thing)))
    result = runner.run(doctest.DocTestParser().get_doctest(thing.__doc__, names, name, name, 0))
    assert result.attempted
    assert not result.failed
