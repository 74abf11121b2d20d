import pytest


@pytest.fixture
def tab(user):
    """A 3×3 block primed by distance."""
    tab = user.open_tab("cells")
    user.press("Start from scratch")
    return tab
