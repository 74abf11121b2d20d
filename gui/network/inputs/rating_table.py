"""A table in which the two halves of a value are typed one after the other."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence

from relibench.domain.network.formats.rating_cells import IncompleteRatingError
from relibench.domain.results import Column, Table
from relibench.gui.widgets.table import Edit, TableView


class RatingTable(TableView):
    """An MTBF with no MTTR changes nothing, but is kept until the next entry, which may be that MTTR."""

    def __init__(self, editable: Collection[int], on_edit: Callable[[Sequence[Edit]], object]) -> None:
        super().__init__(editable=editable, on_edit=self._complete, grows=True)
        self._take = on_edit
        self._half: Sequence[Edit] = ()
        self._wanted_columns: Sequence[Column] = ()

    def show_table(self, table: Table) -> None:
        self._half = ()
        super().show_table(table)

    def _complete(self, edits: Sequence[Edit]) -> None:
        half, self._half = self._half, ()
        if all(cell.text and self.table.columns[column] in self._wanted_columns for _, column, cell in edits):
            rows = {row for row, _, _ in edits}
            edits = [*(edit for edit in half if edit[0] in rows), *edits]
        try:
            self._take(edits)
        except IncompleteRatingError as error:
            self._half, self._wanted_columns = edits, error.wanted
            raise
