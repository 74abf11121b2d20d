"""Asking for files, starting from the folder that was last used."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QSettings
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from relibench.domain.errors import InputError
from relibench.domain.files import safe_name
from relibench.gui.widgets.text import ask, message_box, show_error

Kinds = Mapping[str, Sequence[str]]
"""The endings of each kind of file, by the kind's name."""


def ask_open(parent: QWidget, title: str, kinds: Kinds, *, several: bool = False) -> list[Path]:
    """The chosen files: none if the user declines."""
    dialog = QFileDialog(parent, title, _folder())
    dialog.setNameFilters([*_filters(kinds), QCoreApplication.translate("Files", "All files (*)")])
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles if several else QFileDialog.FileMode.ExistingFile)
    return _run(dialog)


def ask_folder(parent: QWidget, title: str) -> Path | None:
    dialog = QFileDialog(parent, title, _folder())
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    return next(iter(_run(dialog)), None)


def ask_save(parent: QWidget, title: str, kinds: Kinds, name: str) -> Path | None:
    """A path that ends as one of the kinds does. `name` is the suggestion, without an ending."""
    dialog = QFileDialog(parent, title, _folder())
    filters = _filters(kinds)
    first_suffix = {text: suffixes[0] for text, suffixes in zip(filters, kinds.values(), strict=True)}
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(filters)
    dialog.setDefaultSuffix(first_suffix[filters[0]])
    dialog.filterSelected.connect(lambda text: dialog.setDefaultSuffix(first_suffix.get(text, "")))
    dialog.selectFile(safe_name(name))
    path = next(iter(_run(dialog)), None)
    if path is None or any(path.suffix.lower() in suffixes for suffixes in kinds.values()):
        return path
    # Qt takes the ".2" of "plan 1.2" for an ending, and so has not asked about the real name.
    path = path.with_name(f"{path.name}.{dialog.defaultSuffix()}")
    return path if not path.exists() or confirm_replace(parent, title, [path]) else None


def confirm_replace(parent: QWidget, title: str, paths: Sequence[Path]) -> bool:
    text = QCoreApplication.translate("Files", "Replace what is already there?\n\n{}")
    box = message_box(
        parent, title, text.format("\n".join(p.name for p in paths[:12])), QMessageBox.Icon.Warning
    )
    box.setStandardButtons(QMessageBox.StandardButton.Yes | QMessageBox.StandardButton.No)
    box.setDefaultButton(QMessageBox.StandardButton.No)
    return ask(box) == QMessageBox.StandardButton.Yes


def save_as(
    parent: QWidget, title: str, kinds: Kinds, name: str, write: Callable[[Path], object]
) -> Path | None:
    """Ask for a path and write it, telling the user if that fails. Gives the path that was written."""
    path = ask_save(parent, title, kinds, name)
    if path is not None:
        try:
            write(path)
        except InputError as error:
            show_error(parent, QCoreApplication.translate("Files", "The file was not written"), str(error))
            return None
    return path


def _filters(kinds: Kinds) -> list[str]:
    return [f"{name} ({' '.join(f'*{suffix}' for suffix in suffixes)})" for name, suffixes in kinds.items()]


def _folder() -> str:
    return str(QSettings().value("folder", ""))


def _run(dialog: QFileDialog) -> list[Path]:
    paths = [Path(name) for name in dialog.selectedFiles()] if dialog.exec() else []
    if paths:
        QSettings().setValue("folder", str(paths[0].parent))
    dialog.deleteLater()
    return paths
