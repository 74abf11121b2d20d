"""The examples in docstrings run, and every public name has one."""

import doctest
import pkgutil
from importlib import import_module

import pytest

from relibench.domain import navigation

MODULES = [one.name for one in pkgutil.walk_packages(navigation.__path__, f"{navigation.__name__}.")]


def test_the_examples_run():
    assert [name for name in MODULES if doctest.testmod(import_module(name)).failed] == []


@pytest.mark.parametrize("name", navigation.__all__)
def test_a_public_name_has_parameters_and_an_example(name):
    text = getattr(navigation, name).__doc__
    assert ":param " in text
    assert ">>> " in text
