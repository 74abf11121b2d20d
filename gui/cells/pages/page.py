"""What the tab's pages have in common."""

from relibench.domain.cells.model.study import Study
from relibench.gui.cells.inputs.panel import InputPanel
from relibench.gui.shell.result_page import ResultPage
from relibench.gui.shell.tab import Tab


class CellsPage(ResultPage[Study]):
    """Shows the tab's one panel of `inputs`, under any fields of its own.

    A name in `reports` or `methods` loads scipy, so pages use one only inside a function that a job runs.
    """

    def __init__(self, tab: Tab[Study], inputs: InputPanel, title: str, tip: str) -> None:
        super().__init__(tab, title, tip)
        self.inputs = inputs
        self.add_actions()

    def add_actions(self) -> None:
        """Make what the tab's menu needs before the page is built."""
