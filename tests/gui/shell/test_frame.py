"""The frame that the tabs share, on every page of every example."""

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QScrollArea

from relibench.domain.examples import example_names
from relibench.domain.sections import KEYS

EXAMPLES = ["network-utility-backbone", "navigation-sound", "cells-block", "judgement-server-room"]


def box(widget):
    return widget.rect().translated(widget.mapTo(widget.window(), QPoint()))


def test_all_tabs_put_their_pages_and_their_canvas_in_the_same_place(user, window):
    frames = []
    for name in EXAMPLES:
        frame = user.open_example(name).frame
        frames.append((box(frame.bar), box(frame.centre)))
    assert (
        len({(bar.left(), bar.top(), centre.left(), centre.top(), centre.width()) for bar, centre in frames})
        == 1
    )
    assert frames[0][1].width() * frames[0][1].height() > 0.4 * 1366 * 768


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_page_fits_the_smallest_window(user, window, name):
    window.resize(960, 540)
    tab = user.open_example(name)
    for page in tab.frame.pages:
        tab.frame.open(page)
        user.wait()
        assert window.rect().contains(box(tab.frame))
        assert tab.frame.minimumSizeHint().boundedTo(tab.frame.size()) == tab.frame.minimumSizeHint(), (
            page.title
        )
        areas = [area for area in tab.findChildren(QScrollArea) if area.isVisible()]
        assert [area.horizontalScrollBar().maximum() for area in areas] == [0] * len(areas), page.title


@pytest.mark.parametrize("name", EXAMPLES)
def test_panes_fold_away_and_notices_move_nothing(user, window, name):
    tab = user.open_example(name)
    before = box(tab.frame.centre)
    tab.noticed.emit(["Something to read."] * 3)
    user.wait()
    assert box(tab.frame.centre) == before
    assert before.contains(box(window.page.notices))
    for keys in ("Ctrl+[", "Ctrl+]", "Ctrl+J"):
        user.keys(keys)
    assert tab.frame.centre.width() == tab.frame.width()
    assert tab.frame.centre.height() > before.height() + 100


def test_a_key_means_one_thing_in_all_tabs(user, window):
    meanings = {}
    for name in example_names():
        tab = user.open_example(name)
        for each in [*tab.findChildren(QAction), *window.actions()]:
            for keys in each.shortcuts():
                meanings.setdefault(keys.toString(), set()).add(each.iconText().split()[0])
    assert {keys: texts for keys, texts in meanings.items() if len(texts) > 1} == {}


@pytest.mark.parametrize(
    ("key", "text", "arrived"),
    list(
        zip(
            KEYS,
            [
                "source\ttarget\tp\na\tb\t0.9",
                "x\ty\n0\t0\n900\t0",
                "delay\n1.5\n2.5\n3.5",
                "\ta\tb\na\t1\t3\nb\t1/3\t1",
            ],
            [
                lambda model: len(model.nodes),
                lambda model: len(model.route.waypoints),
                lambda model: model.sample.size - 1,
                lambda model: len(model.items),
            ],
            strict=True,
        )
    ),
    ids=KEYS,
)
def test_a_table_can_be_pasted_into_any_tab(user, key, text, arrived):
    tab = user.open_tab(key)
    QApplication.clipboard().setText(text)
    user.keys("Ctrl+V")
    assert arrived(tab.model) == 2
