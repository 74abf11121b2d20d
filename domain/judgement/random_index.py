"""Tables of the mean consistency index of random matrices."""

from __future__ import annotations

from relibench.domain.judgement.model import RandomIndexKey

TITLES: dict[RandomIndexKey, str] = {
    "saaty1980": "Saaty 1980",
    "saaty2005": "Saaty 2005",
    "donegan_dodd": "Donegan and Dodd",
    "alonso_lamata": "Alonso and Lamata",
}
_FROM_THREE_ITEMS = {
    "saaty1980": "0.58 0.90 1.12 1.24 1.32 1.41 1.45 1.49 1.51 1.48 1.56 1.57 1.59",
    "saaty2005": "0.52 0.89 1.11 1.25 1.35 1.40 1.45 1.49 1.52 1.54 1.56 1.58 1.59",
    "donegan_dodd": "0.4914 0.8286 1.0591 1.1797 1.2519 1.3171 1.3733 1.4055 1.4213 1.4497 1.4643 1.4822 "
    "1.4969 1.5078 1.5153 1.5262 1.5313 1.5371",
}


def random_index(table: RandomIndexKey, size: int) -> tuple[float, RandomIndexKey]:
    """The index, and the table that gave it: past a table's end, Alonso and Lamata's linear fit."""
    values = _FROM_THREE_ITEMS.get(table, "").split()
    if size < 3:
        return 0.0, table
    if size - 3 < len(values):
        return float(values[size - 3]), table
    return (1.7699 * size - 4.3513) / (size - 1), "alonso_lamata"
