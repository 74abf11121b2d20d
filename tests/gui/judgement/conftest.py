import pytest


@pytest.fixture
def tab(user):
    """The published example."""
    return user.open_example("judgement-failure-situations")


@pytest.fixture
def blank(user):
    """Three items with nothing compared."""
    tab = user.open_tab("judgement")
    user.press("Start from scratch")
    return tab


@pytest.fixture
def step(user):
    """Open one of the steps, giving its table's columns by title."""

    def columns(title):
        table = user.open_page(title, user.window.page.tab.steps.parent()).table.table
        return {
            column.title: [row[place] for row in table.rows] for place, column in enumerate(table.columns)
        }

    return columns
