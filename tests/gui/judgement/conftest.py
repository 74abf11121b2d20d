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
    """Open one of the steps, on this page if it is here, giving its table's columns by title."""

    def columns(title):
        tab = user.window.page.tab
        for page in (tab.frame.page, tab.matrix, tab.answers, tab.classes):
            bar = user.open_page(page.title).results.tables.bar
            if title in map(bar.tabText, range(bar.count())):
                break
        table = user.open_page(title, page.results.tables).table
        return {
            column.title: [row[place] for row in table.rows] for place, column in enumerate(table.columns)
        }

    return columns
