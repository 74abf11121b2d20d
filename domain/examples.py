"""The example projects that ship with the program, named ``<tab key>-<subject>``."""

from __future__ import annotations

import json
from pathlib import Path

from relibench import resources
from relibench.domain.errors import InputError, quoted
from relibench.domain.project import SUFFIX, Project, load_project

_FOLDER = Path(resources.__file__).parent / "examples"


def example_names(key: str | None = None) -> list[str]:
    """The names of all examples, or of one tab's."""
    return sorted(path.stem for path in _FOLDER.glob(f"{key or '*'}-*{SUFFIX}"))


def example_title(name: str) -> str:
    return str(json.loads(_path(name).read_bytes())["title"])


def load_example(name: str) -> Project:
    return load_project(_path(name))


def _path(name: str) -> Path:
    if name not in example_names():
        raise InputError(f"there is no example {quoted(name)}; choose from {', '.join(example_names())}")
    return _FOLDER / f"{name}{SUFFIX}"
