"""The fuzzy calculator's result."""

from __future__ import annotations

from relibench.domain.judgement.formats.fuzzy_numbers import fuzzy_text
from relibench.domain.judgement.methods.fuzzy import calculate
from relibench.domain.judgement.model import Calculator
from relibench.domain.judgement.model.assessment import Operation
from relibench.domain.progress import Progress
from relibench.domain.results import Axis, Column, Headline, Plot, Series, Summary, Table

SIGNS: dict[Operation, str] = {"+": "+", "-": "−", "*": "×", "/": "÷"}
_MOST_WRITTEN = 12


def calculator_summary(calculator: Calculator, progress: Progress) -> Summary:
    result, name = calculate(calculator, progress), f"X {SIGNS[calculator.operation]} Y"
    written = fuzzy_text(result) if len(result) <= _MOST_WRITTEN else f"{len(result)} values"
    columns = [Column("Value"), Column("Membership", tip="How far the value belongs to the result, 0 to 1")]
    rows = [[value, height] for height, value in result]
    note = f"X = {fuzzy_text(calculator.x)}; Y = {fuzzy_text(calculator.y)}"
    table = Table(f"Fuzzy calculator: {name}", columns, rows, note, key="calculator")
    series: list[Series] = []
    for label, number in ((name, result), ("X", calculator.x), ("Y", calculator.y)):
        heights, values = zip(*sorted(number, key=lambda point: point[1]), strict=True)
        series.append(Series(label, values, heights, "line+points" if series else "stems"))
    plot = Plot(table.title, Axis("Value"), Axis("Membership", limits=(0, 1.05)), series, key=table.key)
    data = {"calculator": [{"value": value, "membership": height} for height, value in result]}
    return Summary(Headline(f"{name} = {written}", method="max–min arithmetic"), data, (), [table], [plot])
