"""Short ways to make assessments for tests."""

from fractions import Fraction

import numpy as np

from relibench.domain.judgement.formats.importing import kind_of
from relibench.domain.judgement.model import Assessment, Expert, Item, Respondent
from relibench.domain.progress import Progress
from relibench.domain.tables import parse_table

SAATY = [1 / k for k in range(9, 1, -1)] + [float(k) for k in range(1, 10)]


def triangle_of(text):
    """Rows of the upper triangle, such as "3 5|1/2|"; a full stop is a missing pair."""
    return [
        [None if word == "." else float(Fraction(word)) for word in row.split()] for row in text.split("|")
    ]


def assessment(*matrices, answers=(), weights=None):
    matrices = [triangle_of(each) if isinstance(each, str) else each for each in matrices]
    size, weights = len(matrices[0]), weights or [1] * len(matrices)
    return Assessment(
        items=[Item(name=f"X{number + 1}") for number in range(size)],
        experts=[Expert(name=f"E{i}", weight=weights[i], judgements=rows) for i, rows in enumerate(matrices)],
        respondents=[
            Respondent(name=f"R{i}", answers=row) for i, row in enumerate(answers or [[None] * size])
        ],
    )


def worked_example():
    return assessment("3 5 7 7 7 9|5 5 5 3 7|1 1 3 7|3 3 5|3 5|5|", answers=[[1, 2, 1, 3, 3, 4, 5]])


def random_triangle(rng, size, missing=0.0, values=SAATY):
    """Always connected, through each item's comparison with the next."""
    return [
        [None if j and rng.random() < missing else float(rng.choice(values)) for j in range(size - 1 - i)]
        for i in range(size)
    ]


def ratios(model, expert=0):
    places = range(len(model.items))
    return np.array([[model.experts[expert].judgement(i, j) for j in places] for i in places], dtype=float)


def imported(text, model=None, source="table.csv"):
    grid, model = parse_table(text, source), model or Assessment()
    return kind_of(grid, model).read(model, grid, Progress())
