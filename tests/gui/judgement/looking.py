from relibench.gui.widgets.headline import HeadlineView


def headline(tab):
    """The one on view."""
    (view,) = [each for each in tab.findChildren(HeadlineView) if each.isVisible()]
    return view
