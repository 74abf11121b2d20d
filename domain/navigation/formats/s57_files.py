"""Finding the files that belong to an S-57 cell: its updates, its catalogue and its notes."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path

from relibench.domain.errors import InputError
from relibench.domain.files import read_bytes

NUMBERED_FILE = re.compile(r"(?:.*[/\\])?([^/\\]+)\.(\d{3})")
CATALOGUE = "CATALOG.031"
_LONGEST_NOTE = 100_000


def cell_files(path: Path) -> tuple[dict[str, bytes], list[str]]:
    """The files by path, and remarks. Updates lie beside the cell or in numbered folders (0, 1, 2, …)."""
    path = path.absolute()
    root = path.parent.parent if path.parent.name.isdecimal() else path.parent
    numbered = sorted((one for one in _listed(root) if one.name.isdecimal()), key=lambda one: int(one.name))
    beside = [one for folder in dict.fromkeys([path.parent, root, *numbered]) for one in _listed(folder)]
    own = [
        one
        for one in dict.fromkeys([path, *beside])
        if one.stem.upper() == path.stem.upper() and NUMBERED_FILE.fullmatch(one.name)
    ]
    files = {str(one): read_bytes(one) for one in dict.fromkeys([path, *own])}
    bases, remarks = [str(one) for one in own if one.suffix == ".000"], []
    for other in bases[1:]:
        if files.pop(other) != files[bases[0]]:
            remarks.append(
                f"The folder {Path(other).parent.name} holds another issue of {path.stem}, which was not "
                "read. Import that one if it is newer."
            )
    above = [one for folder in path.parents if folder.name.upper() == "ENC_ROOT" for one in _listed(folder)]
    for one in (*above, *beside):
        # A cell's notes are named for its producer, as the cell is.
        is_note = one.suffix.upper() == ".TXT" and one.name[:2].upper() == path.name[:2].upper()
        with suppress(InputError, OSError):
            if one.name.upper() == CATALOGUE or (is_note and one.stat().st_size <= _LONGEST_NOTE):
                files[str(one)] = read_bytes(one)
    return files, remarks


def _listed(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []
