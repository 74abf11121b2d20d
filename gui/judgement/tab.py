"""The Judgement tab: lists at the left, editors and the verdict above, and the method's steps below."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QTabWidget

from relibench.domain.judgement.formats.network_link import outdated
from relibench.domain.judgement.methods.analysis import analyse
from relibench.domain.judgement.methods.consistency import Review, Suggestion, review
from relibench.domain.judgement.methods.sensitivity import sensitivity
from relibench.domain.judgement.model import Assessment
from relibench.domain.judgement.model.edits import (
    Pair,
    failure_situations,
    new_expert,
    new_item,
    new_respondent,
    with_judgements,
)
from relibench.domain.judgement.reports.availability import availability_sentence, class_step
from relibench.domain.judgement.reports.consistency import RANDOM_INDEX_TITLES
from relibench.domain.judgement.reports.headlines import headline, warnings
from relibench.domain.judgement.reports.sensitivity import sensitivity_step
from relibench.domain.judgement.reports.steps import Step, describe_step, step_keys
from relibench.domain.progress import Progress
from relibench.domain.results import Headline
from relibench.gui.judgement.answers_page import AnswersPage
from relibench.gui.judgement.calculator_page import CalculatorPage
from relibench.gui.judgement.class_page import ClassPage
from relibench.gui.judgement.matrix_page import MatrixPage
from relibench.gui.judgement.question_page import QuestionPage
from relibench.gui.judgement.review_view import ReviewView
from relibench.gui.judgement.roster import ItemList, PeopleList, insert_button, tool_button
from relibench.gui.judgement.steps_view import StepsView
from relibench.gui.shell.follower import Calculation
from relibench.gui.shell.tab import Context, Tab
from relibench.gui.widgets.actions import action
from relibench.gui.widgets.fields import ComboBox
from relibench.gui.widgets.form import Form
from relibench.gui.widgets.headline import HeadlineView
from relibench.gui.widgets.layout import column, side_panel, split
from relibench.gui.widgets.text import Label, sentence


@dataclass(frozen=True, eq=False)
class _Result:
    headline: Headline
    warnings: Sequence[str]
    steps: dict[str, Step | None]
    """None for a step that is slow to describe, and waits until its page is opened."""
    in_group: bool


def _compute(model: Assessment, progress: Progress) -> _Result:
    analysis = analyse(model, progress)
    steps: dict[str, Step | None] = {}
    for key in step_keys(analysis):
        progress.check()
        steps[key] = None if key == "matrix" else describe_step(analysis, key)
    steps["class"] = class_step(model, analysis.verdict.best if analysis.verdict else ())
    return _Result(headline(analysis), warnings(analysis), steps, len(model.experts) > 1)


def _compute_matrix(model: Assessment, progress: Progress) -> Step:
    return describe_step(analyse(model, progress), "matrix")


def _compute_sensitivity(model: Assessment, progress: Progress) -> Step:
    analysis = analyse(model, progress.part(0, 0.1))
    return sensitivity_step(analysis, sensitivity(analysis, progress.part(0.1, 1)))


def _judged(model: Assessment) -> tuple[object, ...]:
    return model.items, model.experts, model.respondents, model.terms


class JudgementTab(Tab[Assessment]):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.expert = 0
        """Whose matrix is being edited."""
        self._shown: Assessment | None = None
        self.items = ItemList(self)
        self.experts = PeopleList(self, "experts", self.tr("Experts"), self.tr("Add expert"), new_expert)
        self.experts.table.selected.connect(lambda rows: self._choose_expert(rows[0]) if rows else None)
        self.respondents = PeopleList(
            self, "respondents", self.tr("Respondents"), self.tr("Add respondent"), new_respondent
        )
        self.people = QTabWidget(documentMode=True)
        for roster in (self.experts, self.respondents):
            self.people.addTab(roster, roster.title)
        self.form: Form[Assessment] = Form()
        tip = self.tr("The table of random indices by which the consistency ratio is measured")
        self.form.choice("random_index", self.tr("Random index"), RANDOM_INDEX_TITLES, tip=tip)
        self.form.edited.connect(self.edit)
        self._build_editors()
        self.headline = HeadlineView()
        self.outdated = Label(tone="bad", bold=True)
        self.outdated.setContentsMargins(8, 0, 8, 0)
        self.outdated.hide()
        self.review = ReviewView()
        self.review.applied.connect(self._apply)
        self.review.asked.connect(self._go_to)
        self.steps = StepsView()
        self.template = action(
            self,
            self.tr("Start from the seven failure situations"),
            self._use_template,
            icon="file-document-outline",
            tip=self.tr("Replace the items by the published situations, with nothing compared yet"),
        )
        insert_button(self.items.table, 4, tool_button(self.template))

        lists = split((self.items, 430), (self.people, 170), grow=self.items, vertical=True)
        left = column(lists, self.form, grow=lists, margin=6)
        results = side_panel(self.outdated, self.headline, self.review)
        if (content := results.widget()) is not None and (layout := content.layout()) is not None:
            layout.setContentsMargins(0, 0, 0, 0)
        top = split((self.editors, 660), (results, 430), grow=self.editors)
        work = split((top, 335), (self.steps, 310), grow=top, vertical=True)
        work.setStretchFactor(1, 1)
        self.set_content(split((left, 270), (work, 1090), grow=work))
        self._follow_results()

    def _build_editors(self) -> None:
        self.matrix, self.questions = MatrixPage(self), QuestionPage(self)
        self.answers, self.classes, self.calculator = AnswersPage(self), ClassPage(self), CalculatorPage(self)
        self.editors = QTabWidget(documentMode=True)
        self.editors.addTab(self.matrix, self.tr("Matrix"))
        self.editors.addTab(self.questions, self.tr("Pair by pair"))
        self.editors.addTab(self.answers, self.tr("Answers"))
        self.editors.addTab(self.classes, self.tr("Terms and class"))
        self.editors.addTab(self.calculator, self.tr("Calculator"))
        self.whose = ComboBox()
        self.whose.setMinimumContentsLength(12)
        self.whose.setToolTip(self.tr("The expert whose judgements you are editing"))
        self.whose.setAccessibleName(self.tr("Expert"))
        self.whose.activated.connect(self._choose_expert)
        self.editors.setCornerWidget(self.whose)
        self.editors.currentChanged.connect(self._follow_editor)

    def _follow_results(self) -> None:
        self.follow(
            Calculation(
                self.tr("Weights and verdict"),
                _compute,
                self._show_result,
                self._show_problem,
                [self.headline, self.steps],
                lambda model: (_judged(model), model.random_index, model.class_scale, model.availability),
                live=True,
            )
        )
        self._reviewer = self.follow(
            Calculation(
                self.tr("Consistency"),
                self._compute_review,
                lambda found: self._show_review(*found),
                lambda _: self._show_review(None, self.model),
                [self.review],
                lambda model: (
                    model.labels,
                    model.experts[self.expert],
                    model.random_index,
                    len(model.experts),
                ),
                live=True,
            )
        )
        self._follow_page("matrix", self.tr("Group matrix"), _compute_matrix)
        self._follow_page("sensitivity", self.tr("Sensitivity"), _compute_sensitivity)
        self._network_watch = self.follow(
            Calculation(
                self.tr("Checking the availability taken from the network"),
                lambda model, _: outdated(model, self.document.project.tabs),
                lambda lines: self.outdated.say("\n".join(lines)),
                self.outdated.say,
                [self.headline],
                self._taken_and_source,
            )
        )
        self.document.changed.connect(self._follow_network)

    def _follow_page(self, key: str, title: str, compute: Callable[[Assessment, Progress], Step]) -> None:
        page = self.steps.pages[key]
        self.follow(
            Calculation(
                title,
                compute,
                lambda step: page.show_parts(step.table, step.plot),
                lambda message: page.show_problem(sentence(message)),
                [page],
                _judged,
            )
        )

    def introduction(self) -> str:
        return self.tr(
            "Too few failures for statistics? Compare failure situations in pairs, score them, and get "
            "weights, consistency and an availability level. Imports matrices, lists of pairs and answers "
            "from CSV and XLSX."
        )

    def starter(self) -> Assessment:
        return new_item(Assessment(), 3)

    def menu_actions(self) -> Sequence[QAction | None]:
        return (
            *(self.template, None),
            *(self.items.add, self.experts.add, self.respondents.add, None),
            *(self.matrix.copy_all, self.matrix.paste_all, self.matrix.bring, self.matrix.export, None),
            self.classes.take,
        )

    def reset_view(self) -> None:
        self.questions.restart()
        if any(person.answered for person in self.model.respondents):
            self.steps.open("verdict")
        else:
            self.steps.open("weights")

    def show_model(self, model: Assessment) -> None:
        self.expert = self._expert_to_show(self._shown, model)
        self._shown = model
        for part in (
            self.items,
            self.experts,
            self.respondents,
            self.form,
            self.answers,
            self.classes,
            self.calculator,
        ):
            part.show_model(model)
        self.whose.clear()
        self.whose.addItems([expert.name for expert in model.experts])
        self._show_expert()

    def _expert_to_show(self, before: Assessment | None, model: Assessment) -> int:
        """The one whose judgements are new, as after Undo or an import; or else the same person."""
        if before is None:
            return 0
        former = {expert.name: expert.judgements for expert in before.experts}
        changed = [
            i for i, expert in enumerate(model.experts) if former.get(expert.name) != expert.judgements
        ]
        if len(changed) == 1 and before.labels == model.labels:
            return changed[0]
        names, name = [expert.name for expert in model.experts], before.experts[self.expert].name
        return names.index(name) if name in names else 0

    def _choose_expert(self, expert: int) -> None:
        self.expert = expert
        self._show_expert()
        self._reviewer.update(self.model)

    def _show_expert(self) -> None:
        model = self.model
        self.whose.setCurrentIndex(self.expert)
        self.whose.setVisible(
            len(model.experts) > 1 and self.editors.currentWidget() in (self.matrix, self.questions)
        )
        if len(model.experts) > 1 and self.expert not in self.experts.table.selected_rows():
            self.experts.select([self.expert])
        self.matrix.show_model(model, self.expert)
        self.questions.show_model(model, self.expert)

    def _follow_editor(self) -> None:
        self._show_expert()
        if self.editors.currentWidget() in (self.matrix, self.questions):
            self.people.setCurrentWidget(self.experts)
        elif self.editors.currentWidget() is self.answers:
            self.people.setCurrentWidget(self.respondents)
            self.steps.open("verdict")
        elif self.editors.currentWidget() is self.classes:
            self.steps.open("class")

    def _use_template(self) -> None:
        template = failure_situations()
        parts = {name: getattr(template, name) for name in ("items", "experts", "respondents")}
        self.edit(self.model.replace(**parts), self.template.text())
        self.reset_view()

    def _show_result(self, result: _Result) -> None:
        self.headline.show_headline(result.headline, result.warnings)
        self.steps.show_steps(
            result.steps, self.tr("Score every question on the Answers page to get a verdict.")
        )
        self.steps.setTabText(0, self.tr("Group matrix") if result.in_group else self.tr("Completed matrix"))

    def _show_problem(self, message: str) -> None:
        self.headline.show_problem(f"{sentence(message)}\n{availability_sentence(self.model)}".strip())
        self.steps.show_steps(
            {"class": class_step(self.model, ())},
            self.tr("This appears as soon as the comparisons connect all items."),
        )

    def _compute_review(self, model: Assessment, progress: Progress) -> tuple[Review, Assessment]:
        # If the choice of expert changes while this runs, the result is dropped or marked as stale.
        return review(model, min(self.expert, len(model.experts) - 1), progress), model

    def _show_review(self, found: Review | None, model: Assessment) -> None:
        self.review.show_review(found, model.labels, in_group=len(model.experts) > 1)
        self.matrix.grid.matrix.show_review(found)
        self.matrix.grid.viewport().update()

    def _apply(self, suggestion: Suggestion) -> None:
        if self._reviewer.result is not None:
            changed = with_judgements(self.model, self.expert, {suggestion.pair: suggestion.suggested})
            self.edit(changed, self.tr("Use the suggested judgement"))

    def _go_to(self, pair: Pair) -> None:
        if self._reviewer.result is not None:
            self.editors.setCurrentWidget(self.matrix)
            self.matrix.go_to(pair)

    def _taken_and_source(self, model: Assessment) -> object:
        taken = model.availability is not None and model.availability.method != "typed"
        return (model.availability, self.document.project.tabs.get("network")) if taken else None

    def _follow_network(self, key: str) -> None:
        if key == "network":
            self._network_watch.update(self.model)


TAB = JudgementTab
