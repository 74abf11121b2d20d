"""The flags of every command that reads users' files, and the account that it gives of them."""

from __future__ import annotations

import argparse
import dataclasses
from typing import TypeVar

from relibench.domain.account import UNUSED, Account, Choices, Imported
from relibench.domain.errors import InputError, listed, quoted
from relibench.domain.model import Model
from relibench.domain.results import Summary
from relibench.domain.tables.header import names_column

M = TypeVar("M", bound=Model)


def add_import_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading files").add_argument
    add("--sheet", metavar="NAME", action="append", default=[], help="the workbook's sheet")
    add("--block", metavar="B3:F20", default="", help="read only these cells of a table")
    tip = f"give a column its role, such as 'radius (NM)=extent'; the role '{UNUSED}' leaves it out"
    add("--column", metavar="ROLE=HEADING", action="append", default=[], type=_pair, help=tip)
    tip = "confirm or overrule an assumption, as its warning says"
    add("--assume", metavar="KEY=OPTION", action="append", default=[], type=_pair, help=tip)
    add("--strict", action="store_true", help="refuse whatever would be left unused or guessed")


def _pair(text: str) -> tuple[str, str]:
    first, sign, second = (part.strip() for part in text.partition("="))
    if not (first and sign and second):
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not two names with = between them")
    return first, second


class Imports:
    """Give `choices` to each reader, `take` what it returns, and pass the result through `told`."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.choices = Choices(
            arguments.sheet, arguments.block, arguments.column, None, dict(arguments.assume)
        )
        self._strict: bool = arguments.strict
        self._accounts: list[Account] = []
        self._notes: list[str] = []

    def take(self, imported: Imported[M]) -> M:
        self._accounts += imported.accounts
        self._notes += imported.notes
        if self._strict and (doubts := self.doubts()):
            raise InputError(f"refused by --strict: {' '.join(doubts)}")
        return imported.model

    def doubts(self) -> list[str]:
        """What has been left unused or guessed so far, which may explain a refusal."""
        return [self._with_remedy(text) for account in self._accounts for text in account.doubts()]

    def told(self, summary: Summary) -> Summary:
        """The result with the imports' warnings first, or `InputError` if a flag applied to no file."""
        self._check_flags()
        notes = dict.fromkeys([*self._notes, *summary.warnings])
        data = {**summary.data, "imports": [account.data() for account in self._accounts]}
        return dataclasses.replace(summary, warnings=[*map(self._with_remedy, notes)], data=data)

    def _with_remedy(self, note: str) -> str:
        for switch in (each for account in self._accounts for each in account.switches):
            if switch.assumption == note:
                others = [f"{switch.key}={key}" for key, _ in switch.options if key != switch.chosen]
                return f"{note} (--assume {listed(others, 3, ' or ')} overrules this.)"
        return note

    def _check_flags(self) -> None:
        uses = [use for account in self._accounts for use in account.columns]
        for role, column in self.choices.columns:
            found = [use for use in uses if names_column(column, use.column, use.number)]
            if not found:
                known = listed([quoted(use.column) for use in uses], 20) or "none"
                raise InputError(
                    f"no column is headed {quoted(column)}; there are: {known}", place="--column"
                )
            if not any(use.assigned for use in found):
                roles = dict.fromkeys(role for account in self._accounts for role in account.roles)
                raise InputError(
                    f"there is no role {quoted(role)}; there are: {', '.join(roles)}", place="--column"
                )
        read = {account.sheet.casefold().strip() for account in self._accounts}
        for sheet in self.choices.sheets:
            if sheet.casefold().strip() not in read:
                raise InputError(f"no workbook was read from a sheet {quoted(sheet)}", place="--sheet")
