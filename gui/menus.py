"""The main window's menus and tool bar."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QSettings
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from relibench.domain.sections import TITLES
from relibench.gui.shell.account_view import AccountsDialog
from relibench.gui.widgets.actions import action, fill, tool_bar
from relibench.gui.widgets.text import ask
from relibench.gui.widgets.theme import MODES, icon, theme

if TYPE_CHECKING:
    from relibench.gui.window import MainWindow

_Key = QKeySequence.StandardKey


class Menus(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        files, add = window.files, partial(action, window)
        new = add(
            self.tr("&New"),
            files.new,
            icon="file-outline",
            shortcut=_Key.New,
            tip=self.tr("Start an empty project"),
        )
        open_ = add(
            self.tr("&Open…"),
            files.ask_open,
            icon="folder-open-outline",
            shortcut=_Key.Open,
            tip=self.tr("Open a project"),
        )
        save = add(
            self.tr("&Save"),
            files.save,
            icon="content-save-outline",
            shortcut=_Key.Save,
            tip=self.tr("Save all four tabs"),
        )
        save_as = add(self.tr("Save &As…"), files.save_as, shortcut="Ctrl+Shift+S")
        bring = add(
            self.tr("&Import…"),
            lambda: window.page.tab.ask_import(),
            icon="file-import-outline",
            shortcut="Ctrl+I",
            tip=self.tr("Bring files into this tab"),
        )
        accounts = add(
            self.tr("Importe&d files…"),
            lambda: ask(AccountsDialog(window, window.page.tab.accounts)),
            tip=self.tr("What was used, left out and assumed of the files in this tab"),
        )
        export = add(
            self.tr("&Export figure…"),
            window.export_figure,
            icon="image-outline",
            shortcut="Ctrl+E",
            tip=self.tr("Save a plot or canvas as PNG, SVG or PDF"),
        )
        copy = add(self.tr("Copy &figure"), window.copy_figure, icon="content-copy", shortcut="Ctrl+Shift+C")
        plots = add(self.tr("Export all p&lots…"), window.reports.export_plots)
        report = add(
            self.tr("Repor&t…"),
            window.reports.save_report,
            icon="file-document-outline",
            shortcut="Ctrl+R",
            tip=self.tr("Write inputs, results and plots as PDF or HTML"),
        )
        preview = add(
            self.tr("&Print preview…"), window.reports.preview, icon="printer-outline", shortcut=_Key.Print
        )
        leave = add(self.tr("&Quit"), window.close, shortcut="Ctrl+Q")
        undo, redo = self._undo_actions()
        # The key itself reaches the window only if no table or field takes it first.
        paste = add(self.tr("&Paste a table…\tCtrl+V"), lambda: window.page.tab.paste_table())
        stop = add(
            self.tr("&Cancel calculations"),
            window.jobs.cancel_all,
            icon="stop-circle-outline",
            shortcut="Ctrl+.",
        )
        resume = add(self.tr("Restart c&alculations"), window.resume, icon="refresh", shortcut="F5")
        manual = add(
            self.tr("&Help on this tab"),
            lambda: window.show_manual(window.page.key),
            icon="help-circle-outline",
            shortcut="F1",
        )
        contents = add(self.tr("&Manual contents"), lambda: window.show_manual("index"))
        about = add(self.tr("&About Relibench"), window.show_about)

        self.recent = QMenu(self.tr("Open &recent"), window)
        self.recent.aboutToShow.connect(self._fill_recent)
        self.examples = QMenu(self.tr("Open an e&xample"), window)
        self.examples.aboutToShow.connect(self._fill_examples)
        bar = window.menuBar()
        opening = [new, open_, self.recent.menuAction(), self.examples.menuAction()]
        fill(
            bar.addMenu(self.tr("&File")),
            [
                *opening,
                None,
                save,
                save_as,
                None,
                bring,
                accounts,
                export,
                plots,
                None,
                report,
                preview,
                None,
                leave,
            ],
        )
        fill(bar.addMenu(self.tr("&Edit")), [undo, redo, None, copy, paste, None, stop, resume])
        self.tab_menu = bar.addMenu("")
        fill(bar.addMenu(self.tr("&View")), [*self._tab_actions(), None, *self._theme_actions()])
        fill(bar.addMenu(self.tr("&Help")), [manual, contents, None, about])
        manual.setIconText(self.tr("Help"))
        for each in (new, undo, redo, manual):
            each.setPriority(QAction.Priority.LowPriority)
        tools = tool_bar(
            [new, open_, save, None, undo, redo, None, bring, export, report, None, manual], labelled=True
        )
        window.tabs.setCornerWidget(tools)

    def show_tab_menu(self) -> None:
        page = self._window.page
        for old in self.tab_menu.actions():
            self.tab_menu.removeAction(old)
        fill(self.tab_menu, page.tab.menu_actions())
        if (frame := page.tab.frame) is not None:
            fill(self.tab_menu, [None, *frame.menu_actions()])
        self.tab_menu.setTitle(f"&{TITLES[page.key]}")
        self.tab_menu.menuAction().setVisible(not self.tab_menu.isEmpty())

    def _undo_actions(self) -> tuple[QAction, QAction]:
        stack = self._window.document.undo_stack
        undo, redo = (
            stack.createUndoAction(self, self.tr("&Undo")),
            stack.createRedoAction(self, self.tr("&Redo")),
        )
        undo.setShortcuts(_Key.Undo)
        redo_keys = [
            *QKeySequence.keyBindings(_Key.Redo),
            QKeySequence("Ctrl+Y"),
            QKeySequence("Ctrl+Shift+Z"),
        ]
        redo.setShortcuts(list({keys.toString(): keys for keys in redo_keys}.values()))
        for each, text, name in ((undo, self.tr("Undo"), "undo"), (redo, self.tr("Redo"), "redo")):
            each.setIcon(icon(name))
            each.setIconText(text)
            each.setToolTip(text)  # the default would show users' names as markup
        return undo, redo

    def _tab_actions(self) -> list[QAction]:
        window = self._window
        return [
            action(window, TITLES[key], partial(window.show_page, key), shortcut=f"Ctrl+{number}")
            for number, key in enumerate(window.pages, 1)
        ]

    def _theme_actions(self) -> list[QAction]:
        group = QActionGroup(self)
        names = (self.tr("Colours as the &system"), self.tr("&Light"), self.tr("&Dark"))
        for mode, name in zip(MODES, names, strict=True):
            choice = action(self._window, name, partial(self._set_theme, mode), checkable=True)
            choice.setChecked(mode == theme().mode)
            group.addAction(choice)
        return group.actions()

    def _set_theme(self, mode: str) -> None:
        QSettings().setValue("theme", mode)
        theme().set_mode(mode)

    def _fill_recent(self) -> None:
        files = self._window.files
        self.recent.clear()
        for path in files.recent():
            self.recent.addAction(str(path).replace("&", "&&"), partial(files.open, path))
        self.recent.addSeparator()
        self.recent.addAction(self.tr("Clear the list"), lambda: files.set_recent([])).setEnabled(
            bool(files.recent())
        )

    def _fill_examples(self) -> None:
        if self.examples.isEmpty():
            for key, page in self._window.pages.items():
                menu = self.examples.addMenu(TITLES[key])
                page.fill_examples(menu)
                for each in menu.actions():
                    each.triggered.connect(partial(self._window.show_page, key))
