"""How each fix was obtained, and which fixes can therefore measure a receiver's error."""

from __future__ import annotations

from enum import IntEnum
from typing import TYPE_CHECKING

from relibench.domain.account import Ledger
from relibench.domain.headings import heading_key

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Quality(IntEnum):
    """From the least to the most exact."""

    NO_FIX = 0
    SIMULATED = 1
    MANUAL = 2
    ESTIMATED = 3
    AUTONOMOUS = 4
    DIFFERENTIAL = 5
    FLOAT = 6
    RTK = 7


GGA_CODES = dict(zip("0123456789", map(Quality, (0, 4, 5, 4, 7, 6, 3, 2, 1, 5)), strict=True))
MODES = dict(zip("NSMEAPDFR", map(Quality, (0, 1, 2, 3, 4, 4, 5, 6, 7)), strict=True))
"""The mode letters of RMC, GLL and GNS."""

_TITLES = (
    "no fix",
    "simulated",
    "entered by hand",
    "dead-reckoned",
    "autonomous",
    "differential",
    "RTK float",
    "RTK fixed",
)
_WORDS = {
    Quality.NO_FIX: "v none nofix no invalid void fixnotvalid нет немає",
    Quality.SIMULATED: "sim simulated simulation simulator имитация симуляция імітація симуляція",
    Quality.MANUAL: "manual manualinput ручной ручний",
    Quality.ESTIMATED: "dr estimated deadreckoning deadreckoned счисление числення",
    Quality.AUTONOMOUS: "autonomous single standalone gps gpsfix gnss sps pps 2d 3d 2dfix 3dfix valid "
    "автономный автономний",
    Quality.DIFFERENTIAL: "differential dgps dgpsfix dgnss sbas waas egnos дифференциальный диференційний",
    Quality.FLOAT: "float rtkfloat floatrtk плавающее плаваюче",
    Quality.RTK: "rtk fix fixed rtkfix rtkfixed fixedrtk фиксированное фіксоване",
}
_NAMED = {word: quality for quality, words in _WORDS.items() for word in words.split()}


def quality_named(text: str) -> Quality | None:
    """By a word or a mode letter. A number means different things to different programs."""
    return MODES.get(text.upper(), _NAMED.get(heading_key(text)))


def usable_fixes(
    qualities: NDArray[np.uint8], ledger: Ledger, others: tuple[str, ...] = ()
) -> tuple[NDArray[np.bool_], list[str]]:
    """Which fixes to analyse, and the warnings that belong with every result.

    Qualities past the last `Quality` are measured fixes of the kinds named in `others`.
    """
    import numpy as np

    titles, keys = (*_TITLES, *others), (*(quality.name.lower() for quality in Quality), *others)
    counts = np.bincount(qualities, minlength=len(titles)).tolist()
    measured = [kind for kind in range(Quality.AUTONOMOUS, len(titles)) if counts[kind]]
    warnings, used = [], measured

    def told(kinds: list[int]) -> str:
        return ", ".join(f"{counts[kind]:,} {titles[kind]}" for kind in kinds)

    if not measured and counts[Quality.SIMULATED]:
        used = [Quality.SIMULATED]
        warnings.append(
            f"{ledger.source}: every fix is simulated, so these are not a real receiver's errors."
        )
        ledger.note("assumed", warnings[0])
    if made_up := [kind for kind in range(1, Quality.AUTONOMOUS) if counts[kind] and kind not in used]:
        warnings.append(f"{ledger.source}: fixes that were not measured were left out: {told(made_up)}.")
        ledger.note("skipped", warnings[-1])
    if len(measured) > 1:
        mixed = f"{ledger.source}: fixes of different quality were analysed together: {told(measured)}."
        options = {"all": "all together", **{keys[kind]: f"only the {told([kind])}" for kind in measured}}
        if (chosen := ledger.decide("quality", "The fixes to analyse", mixed, options)) == "all":
            warnings.append(mixed)
        else:
            used = [kind for kind in measured if keys[kind] == chosen]
            warnings.append(f"{ledger.source}: of its fixes, only the {told(used)} were analysed, as chosen.")
    return np.isin(qualities, used), warnings
