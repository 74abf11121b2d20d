"""The current expert's consistency, the judgements to reconsider, and the pair to ask next."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from relibench.domain.judgement.methods.consistency import MOST_SUGGESTIONS, Review
from relibench.domain.judgement.model.scale import judgement_text
from relibench.domain.judgement.reports.consistency import consistency_sentence, consistency_tone, ratio_text
from relibench.gui.widgets.text import Label


class ReviewView(QWidget):
    applied = Signal(object)
    """A suggestion."""
    asked = Signal(object)
    """A pair."""

    def __init__(self) -> None:
        super().__init__()
        self.review: Review | None = None
        self.state = Label()
        self.heading = Label(bold=True)
        self.lines = [Label() for _ in range(MOST_SUGGESTIONS)]
        self.buttons = [QPushButton() for _ in self.lines]
        self.next = Label()
        self.go = QPushButton(self.tr("Go there"))
        self.go.setToolTip(self.tr("The missing pair that would tell most"))
        self.go.clicked.connect(self._ask)
        layout = QGridLayout(self)
        layout.setContentsMargins(8, 0, 8, 0)
        layout.setVerticalSpacing(3)
        layout.setColumnStretch(0, 1)
        layout.addWidget(self.state, 0, 0, 1, 2)
        layout.addWidget(self.next, 1, 0)
        layout.addWidget(self.go, 1, 1)
        layout.addWidget(self.heading, 2, 0, 1, 2)
        for place, (line, button) in enumerate(zip(self.lines, self.buttons, strict=True)):
            button.setToolTip(self.tr("Take the value that the other judgements imply"))
            button.clicked.connect(partial(self._apply, place))
            layout.addWidget(line, 3 + place, 0)
            layout.addWidget(button, 3 + place, 1)
        self.show_review(None, (), in_group=False)

    def show_review(self, review: Review | None, labels: Sequence[str], *, in_group: bool) -> None:
        """A lone expert's consistency is in the headline already."""
        self.review = review
        check, found = (review.consistency, review.suggestions) if review else (None, ())
        self.state.say("")
        if review is not None and in_group:
            words = (
                consistency_sentence(check)
                if check
                else self.tr("These comparisons do not connect all items yet.")
            )
            self.state.set_tone(consistency_tone(check) if check else "neutral")
            self.state.say(f"{review.expert.name}: {words}")
        pair = review.next_pair if review else None
        self.next.say(self.tr("Ask next: {} : {}").format(*(labels[item] for item in pair)) if pair else "")
        self.go.setVisible(pair is not None)
        self.heading.say(self.tr("Least consistent judgements") if found else "")
        for place, (line, button) in enumerate(zip(self.lines, self.buttons, strict=True)):
            button.setVisible(place < len(found))
            line.say("")
            if place < len(found):
                each = found[place]
                names = (labels[item] for item in each.pair)
                text = self.tr("#{}  {} : {} is {} (ratio after: {})")
                line.say(
                    text.format(place + 1, *names, judgement_text(each.given), ratio_text(each.ratio_after))
                )
                button.setText(self.tr("Use {}").format(judgement_text(each.suggested)))

    def _apply(self, place: int, _checked: bool = False) -> None:
        if self.review is not None:
            self.applied.emit(self.review.suggestions[place])

    def _ask(self) -> None:
        if self.review is not None:
            self.asked.emit(self.review.next_pair)
