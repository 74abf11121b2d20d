"""What the tab's tests ask for again and again."""


def answer(tab):
    return tab.group.results.summary.data


def at(tab, column, row):
    return tab.group.canvas.pixel_position(column, row)
