"""Hundreds of random edits through the real controls. To hunt further: LONG_DAY_SEEDS="2 3 4" pytest …"""

import os

import pytest

from relibench.domain.examples import example_names
from relibench.domain.project import Project, load_project
from relibench.domain.sections import KEYS
from tests.gui.wanderer import Wanderer

EDITS_PER_VISIT = 10
VISITS = 20


@pytest.mark.parametrize("seed", os.environ.get("LONG_DAY_SEEDS", "1").split())
def test_a_long_days_edits_can_be_saved_reopened_and_all_undone(window, user, tmp_path, seed, qtbot):
    wanderer, document, path = Wanderer(user, seed), window.document, tmp_path / "day.relibench"
    chance, stack = wanderer.chance, document.undo_stack
    states = {0: Project()}
    """The project at each height of the undo stack."""
    user.will_choose_file(path)
    user.keys("Ctrl+S")

    with qtbot.capture_exceptions() as faults:
        for visit in range(VISITS):
            key = KEYS[visit % len(KEYS)]
            user.open_tab(key)
            if key not in document.project.tabs or chance.random() < 0.4:
                wanderer.trail.append(name := chance.choice(example_names(key)))
                user.open_example(name)
            goal = stack.index() + EDITS_PER_VISIT
            for _ in range(20 * EDITS_PER_VISIT):
                wanderer.step()
                assert not faults, (faults[0], wanderer.trail[-12:])
                states[stack.index()] = document.project
                if stack.index() >= goal:
                    break
            for shortcut in ["Undo"] * chance.randrange(3) + ["Redo"] * chance.randrange(2):
                getattr(stack, shortcut.lower())()
                user.wait()
                assert document.project == states.get(stack.index(), document.project)
            # What has been undone may now be overwritten.
            states = {height: state for height, state in states.items() if height <= stack.index()}
            user.menu("File", "Save")
            assert load_project(path) == document.project

    assert not faults
    assert stack.index() >= 0.8 * VISITS * EDITS_PER_VISIT
    assert tuple(document.project.tabs) == KEYS
    saved, height = document.project, stack.index()
    while stack.canUndo():
        stack.undo()
        assert document.project == states.get(stack.index(), document.project)
    assert document.project == Project()
    stack.setIndex(height)
    assert document.project == saved

    user.menu("File", "New")
    user.menu("File", "Open recent", str(path))
    for key in KEYS:
        user.open_tab(key)
    assert (document.project, document.modified) == (saved, False)
