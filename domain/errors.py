"""The errors that reach a user, and their wording."""

from __future__ import annotations

from collections.abc import Sequence

from pydantic import ValidationError


class InputError(ValueError):
    """Something in the user's input that they can mend.

    Reads as ``source, place: cause``, such as ``links.csv, row 4, column p: 1.5 is above 1``.
    """

    def __init__(self, cause: str, *, source: str = "", place: str = "") -> None:
        self.cause = cause
        self.source = source
        self.place = place
        where = ", ".join(part for part in (source, place) if part)
        super().__init__(f"{where}: {cause}" if where else cause)


class Cancelled(Exception):
    """Raised inside a method whose caller has asked it to stop."""


def as_input_error(error: InputError | ValidationError, *, source: str = "", place: str = "") -> InputError:
    """Word a model's refusal for the user, filling in the source and place where it names none."""
    if isinstance(error, InputError):
        return InputError(error.cause, source=error.source or source, place=error.place or place)
    first = error.errors(include_url=False, include_input=False)[0]
    path = ".".join(str(step) for step in first["loc"])
    cause = first["msg"].removeprefix("Value error, ")
    return InputError(cause, source=source, place=", ".join(part for part in (place, path) if part))


def quoted(text: str, longest: int = 60) -> str:
    """A piece of the user's text, on one line and short enough for a message."""
    line = " ".join(text.split())
    return f'"{line[: longest - 1]}…"' if len(line) > longest else f'"{line}"'


def listed(names: Sequence[str], most: int = 5, separator: str = ", ") -> str:
    """The first few names, and how many more there are. It never says "and 1 more"."""
    more = f" and {len(names) - most:,} more" if len(names) > most + 1 else ""
    return separator.join(names[:most] if more else names) + more
