"""Every page can be worked without a mouse."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QSlider,
    QTabBar,
    QToolButton,
    QWidget,
)

CONTROLS = (QLineEdit, QComboBox, QAbstractButton, QAbstractItemView, QSlider, QTabBar)
EXAMPLES = ["network-utility-backbone", "navigation-sound", "cells-block", "judgement-server-room"]


def unreached(window):
    """The controls that the Tab key misses on its way round. Tool buttons repeat a menu's entries."""
    window.tabs.tabBar().setFocus()
    reached = set()
    for _ in range(300):
        QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Tab)
        reached |= {QApplication.focusWidget(), QApplication.focusWidget().parent()}
        if window.tabs.tabBar() in reached:
            break
    else:
        pytest.fail(f"the focus is trapped near {QApplication.focusWidget()}")
    return [
        each
        for each in window.page.findChildren(QWidget)
        if isinstance(each, CONTROLS)
        and not isinstance(each, QToolButton | QHeaderView)
        and not isinstance(each.parent(), QAbstractItemView)
        and each.isVisible()
        and each.isEnabled()
        and each not in reached
        and each.focusProxy() not in reached
    ]


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_tab_key_reaches_every_control_of_every_page(window, user, name):
    tab = user.open_example(name)
    for page in tab.frame.pages:
        tab.frame.open(page)
        user.wait()
        assert unreached(window) == [], page.title
        for bar in [bar for bar in tab.findChildren(QTabBar) if bar.isVisible() and bar is not tab.frame.bar]:
            for index in range(bar.count()):
                bar.setCurrentIndex(index)
                user.wait()
                assert unreached(window) == [], (page.title, bar.tabText(index))
