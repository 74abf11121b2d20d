"""Links that a file lists from both ends. Kept apart, they would be redundancy that does not exist."""

from __future__ import annotations

import re
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Sequence

from relibench.domain.errors import listed, quoted
from relibench.domain.headings import heading_key
from relibench.domain.network.formats.elements import RawGraph, RawLink
from relibench.domain.network.formats.roles import BOOKKEEPING
from relibench.domain.network.model import Link, Rating
from relibench.domain.numbers import is_number, parse_number

Pair = tuple[int, int]
_SERIAL = re.compile(r"e?\d+")
_NEARLY_ALL = 0.8


def _pairs(
    links: Sequence[Link | RawLink], free: Iterable[int], key: Callable[[int], Hashable]
) -> list[Pair]:
    """Each link with at most one later one that runs the other way and has the same key."""
    waiting: dict[Hashable, deque[int]] = defaultdict(deque)
    found = []
    for index in sorted(free):
        link, own = links[index], key(index)
        if opposite := waiting.get((link.target, link.source, link.one_way, own)):
            found.append((opposite.popleft(), index))
        else:
            waiting[link.source, link.target, link.one_way, own].append(index)
    return found


def _opposed(links: Sequence[Link | RawLink]) -> tuple[set[int], int]:
    """The links that have any opposite, and how many links are not loops."""
    ends = [(link.source, link.target) for link in links]
    known = {pair for pair in ends if pair[0] != pair[1]}
    return {n for n, (tail, head) in enumerate(ends) if (head, tail) in known}, sum(
        pair in known for pair in ends
    )


def _words(name: str) -> tuple[str, ...]:
    """In no order, as "Oslo–Bergen" is called "Bergen–Oslo" at its other end."""
    return tuple(sorted(re.findall(r"[^\W_]+", name.casefold())))


def _are_most(pairs: int, links: int) -> bool:
    return pairs > 1 and 2 * pairs >= _NEARLY_ALL * links


def look_mirrored(links: Sequence[Link]) -> bool:
    """Whether a reader would doubt that these links are all different ones."""
    free, count = _opposed(links)
    alike = _pairs(links, free, lambda index: _words(links[index].name))
    return bool(alike) or _are_most(len(_pairs(links, free, lambda _: None)), count)


def mirror_images(raw: RawGraph, ratings: Sequence[Rating | None]) -> set[int]:
    """The places of the links to leave out. Those that they repeat become two-way."""
    links = raw.links
    free, count = _opposed(links)

    def name(index: int) -> Hashable:
        link = links[index]
        text = link.text("name") or ("" if _SERIAL.fullmatch(link.text("id")) else link.text("id"))
        text = text or link.text("label")
        return text if raw.distinct else _words(text), _words(link.values.get("osmid", ""))

    def values(index: int) -> Hashable:
        # In no order, since a near port and a far port change places. A street's slope changes its sign.
        own = {} if links[index].echoed else links[index].values
        texts = [t for n, t in own.items() if n not in raw.harmless and heading_key(n) not in BOOKKEEPING]
        return ratings[index], *sorted(f"{parse_number(t):.12g}" if is_number(t) else t for t in texts)

    def take(key: Callable[[int], Hashable]) -> list[Pair]:
        found = _pairs(links, free, key)
        free.difference_update(index for pair in found for index in pair)
        return found

    equal = take(lambda index: (name(index), values(index), links[index].echoed))
    # Each end's list may have its own name for a link. Twin cables would hardly all be listed back to front.
    renamed = _pairs(links, free, values)
    if not raw.distinct and 2 * len(equal + renamed) == count > 2 and not any(links[n].one_way for n in free):
        equal += take(values)
    unequal, named = take(name), take(lambda _: None)
    echoes = [pair for pair in equal if links[pair[0]].echoed]
    sure = equal if 2 * len(equal) == count else echoes
    if sure or raw.distinct or not _are_most(len(equal + unequal + named), count):
        named = []
    doubtful = sorted({*equal, *unequal, *named} - {*sure})
    why = " with different values" if unequal else " under different names" if named else ""
    kept = (
        f"{raw.source}: {_some(links, doubtful)} listed from both ends{why}, and each was kept as two links."
    )
    options = {"merge": "are one link each, as first listed", "keep": "are two links each"}
    question = "Links listed from both ends"
    if sure:
        merged = f"{raw.source}: {_some(links, sure)} listed from both ends, and each was read as one link."
        chosen = raw.ledger.decide("mirrored", question, merged, options)
        raw.ledger.note("assumed", kept if doubtful else "")
    elif doubtful:
        chosen = raw.ledger.decide("mirrored", question, kept, dict(reversed(options.items())))
    else:
        return set()
    left_out = set()
    for first, second in (sure or doubtful) if chosen == "merge" else ():
        links[first].one_way = links[second].one_way = False
        left_out.add(first if ratings[first] is None and ratings[second] is not None else second)
    return left_out


def _some(links: Sequence[RawLink], pairs: Sequence[Pair]) -> str:
    ends = listed([f"{quoted(links[n].source)}–{quoted(links[n].target)}" for n, _ in pairs], 2)
    return f"1 link ({ends}) is" if len(pairs) == 1 else f"{len(pairs):,} links ({ends}) are"
