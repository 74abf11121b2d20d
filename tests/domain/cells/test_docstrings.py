import doctest
from importlib import import_module

import pytest

from relibench.domain import cells


def check_examples(documented, module):
    (test,) = doctest.DocTestFinder(recurse=False).find(documented, module=module)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(test)
    assert attempted
    assert not failed


@pytest.mark.parametrize("name", cells.__all__)
def test_a_public_name_has_an_example_that_runs(name):
    documented = getattr(cells, name)
    check_examples(documented, import_module(documented.__module__))


@pytest.mark.parametrize("name", ["birth", "chain", "simulation"])
def test_a_kernel_gives_the_step_that_is_worked_by_hand(name):
    kernel = import_module(f"relibench.domain.cells.engine.{name}_kernel")
    check_examples(kernel, kernel)
