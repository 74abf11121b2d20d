"""What the commands share in declaring their arguments."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from typing import NoReturn, TypeAlias

from relibench.domain.errors import InputError
from relibench.domain.numbers import ANY, Range
from relibench.domain.results import Summary


class Parser(argparse.ArgumentParser):
    """Reports a wrong argument like any other bad input: one line, and exit status 2."""

    def error(self, message: str) -> NoReturn:
        raise InputError(message)


Commands: TypeAlias = "argparse._SubParsersAction[Parser]"
Outcome = Summary | dict[str, Summary]


def add_command(
    commands: Commands, name: str, purpose: str, run: Callable[[argparse.Namespace], Outcome]
) -> Parser:
    """Declare a command whose result is printed as tables, or as JSON with ``--json``."""
    # Abbreviated flags would stop working as soon as a similar flag was added.
    parser = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")
    parser.set_defaults(run=run)
    return parser


def number(admitted: Range = ANY) -> Callable[[str], float]:
    """An argument type that reads numbers as the window's fields do."""

    def parse(text: str) -> float:
        try:
            value = admitted.parse(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(error.cause) from None
        return int(value) if admitted.whole else value

    return parse
