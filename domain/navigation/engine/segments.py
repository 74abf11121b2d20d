"""Compiled geometry of straight segments: how near two come, and whether land lies between them.

A hazard is shielded from a point if the straight line between them crosses an edge of `land`. `land_tree` is
the box tree over those edges, as drawn in `kernels`. Most points are counted from the start of the piece::

    land[edge]   x0  y0  x1  y1  NEXT  PREVIOUS
    room         | 0 … 126: the stack of nodes to visit | 127: the edge that last shielded something |

One step by hand. A piece runs from 0 to d = (100, 0), and an edge from a = (30, 40) to b = (80, 10)::

          a ._
              `-._
                  `-. b
                    :
    0 --------------+---- d

Their lines cross 4/3 of the way from a to b, which is beyond the edge, so one of the four ends is closest.
From the other segment, a is 40 away, b 10, 0 is 50 and d 22.4. So b wins, 0.8 of the way along the piece:

>>> closest(100.0, 0.0, 30.0, 40.0, 80.0, 10.0)
(0.8, 1.0, 10.0)

Now take 0→d as a sight line, and a coast from (50, −10) to (50, 30). The cross products of d with its ends
are −1000 and 3000, so they lie on opposite sides. It meets the line at (50 × 30 + 10 × 50) / 4000 = 0.5 of
its length, which is between 0 and 1, so it shields d:

>>> _cuts(np.array([[50.0, -10, 50, 30, -1, -1]]), 0, 0.0, 0.0, 100.0, 0.0)
True
"""

from __future__ import annotations

import math

import numpy as np

from relibench.domain.compiling import compiled
from relibench.domain.navigation.model.surface import Floats, Ints

LEAF = 8
NEXT, PREVIOUS = 4, 5
"""The columns of `land` that lead along the coast, or hold −1 at its end."""
_SHORT_OF = 0.05  # a sight line stops this short, so that the coast does not shield what lies on it
_STRETCH, _MOST_STRETCHES = 100.0, 32  # a piece looks for an edge from stretches of this length
_LAST_SHIELD = 127
_LONGEST_RUN = 400  # edges of coast followed each way, before a box is taken to be in sight


@compiled(error_model="numpy")
def foot(px: float, py: float, ax: float, ay: float, bx: float, by: float) -> tuple[float, float]:
    """How far along a→b the point nearest to p lies, and its squared distance."""
    dx, dy = bx - ax, by - ay
    length = dx * dx + dy * dy
    t = min(max(((px - ax) * dx + (py - ay) * dy) / length, 0.0), 1.0) if length > 0 else 0.0
    return t, (ax + t * dx - px) ** 2 + (ay + t * dy - py) ** 2


@compiled(error_model="numpy")
def closest(dx: float, dy: float, ax: float, ay: float, bx: float, by: float) -> tuple[float, float, float]:
    """The closest points of 0→d and a→b, as shares of each, and their distance."""
    across = dx * (by - ay) - dy * (bx - ax)
    if across * across > 1e-24 * (dx * dx + dy * dy) * ((bx - ax) ** 2 + (by - ay) ** 2):
        t, u = (ax * (by - ay) - ay * (bx - ax)) / across, (ax * dy - ay * dx) / across
        if 0 <= t <= 1 and 0 <= u <= 1:
            return t, u, 0.0
    t, least = foot(ax, ay, 0.0, 0.0, dx, dy)
    u = 0.0
    share, squared = foot(bx, by, 0.0, 0.0, dx, dy)
    if squared < least:
        t, u, least = share, 1.0, squared
    share, squared = foot(0.0, 0.0, ax, ay, bx, by)
    if squared < least:
        t, u, least = 0.0, share, squared
    share, squared = foot(dx, dy, ax, ay, bx, by)
    if squared < least:
        t, u, least = 1.0, share, squared
    return t, u, math.sqrt(least)


@compiled(error_model="numpy")
def box_gap(tree: Floats, node: int, x: float, y: float, dx: float, dy: float) -> float:
    """No more than the distance from a node's box to the piece that runs from (x, y) by (dx, dy)."""
    west, south, east, north = tree[node, 0] - x, tree[node, 1] - y, tree[node, 2] - x, tree[node, 3] - y
    if west > east:
        return math.inf
    gx, gy = (
        max(west - max(dx, 0.0), min(dx, 0.0) - east, 0.0),
        max(south - max(dy, 0.0), min(dy, 0.0) - north, 0.0),
    )
    aside = (
        abs(dx * (south + north) - dy * (west + east)) - abs(dx) * (north - south) - abs(dy) * (east - west)
    )
    gap = math.sqrt(gx * gx + gy * gy)
    return max(gap, aside / (2 * math.sqrt(dx * dx + dy * dy))) if aside > 0 else gap


@compiled(error_model="numpy")
def scratch() -> Ints:
    """Room for `blocked`: a stack, and the edge that last shielded something, which is tried first."""
    return np.zeros(_LAST_SHIELD + 1, np.int64)


@compiled(error_model="numpy")
def _cuts(land: Floats, edge: int, x: float, y: float, dx: float, dy: float) -> bool:
    ax, ay, bx, by = land[edge, 0] - x, land[edge, 1] - y, land[edge, 2] - x, land[edge, 3] - y
    side_a, side_b = dx * ay - dy * ax, dx * by - dy * bx
    return bool((side_a > 0) != (side_b > 0) and 0 < (ax * by - ay * bx) / (side_b - side_a) < 1)


@compiled(error_model="numpy")
def blocked(land_tree: Floats, land: Floats, room: Ints, x: float, y: float, dx: float, dy: float) -> bool:
    """Whether land lies on the line that runs from (x, y) by (dx, dy)."""
    length = math.sqrt(dx * dx + dy * dy)
    if len(land) == 0 or length <= _SHORT_OF:
        return False
    dx, dy = dx * (1 - _SHORT_OF / length), dy * (1 - _SHORT_OF / length)
    if _cuts(land, room[_LAST_SHIELD], x, y, dx, dy):
        return True
    leaves, depth = len(land_tree) // 2, 1
    room[0] = 1
    while depth:
        depth -= 1
        node = room[depth]
        west, south = land_tree[node, 0] - x, land_tree[node, 1] - y
        east, north = land_tree[node, 2] - x, land_tree[node, 3] - y
        if west > max(dx, 0.0) or east < min(dx, 0.0) or south > max(dy, 0.0) or north < min(dy, 0.0):
            continue
        if (
            abs(dx * (south + north) - dy * (west + east))
            > abs(dx) * (north - south) + abs(dy) * (east - west) + 1e-6
        ):
            continue
        if node < leaves:
            room[depth], room[depth + 1] = 2 * node, 2 * node + 1
            depth += 2
            continue
        for edge in range((node - leaves) * LEAF, min((node - leaves + 1) * LEAF, len(land))):
            if _cuts(land, edge, x, y, dx, dy):
                room[_LAST_SHIELD] = edge
                return True
    return False


@compiled(error_model="numpy")
def box_shielded(
    land_tree: Floats,
    land: Floats,
    room: Ints,
    x: float,
    y: float,
    dx: float,
    dy: float,
    tree: Floats,
    node: int,
) -> bool:
    r"""Whether one run of coast certainly hides a node's whole box from a whole piece.

    With u measured from the piece's middle towards the box's, and v across that, all sight lines lie in a
    beam. The coast that cuts the middle one is followed both ways, and must leave it at opposite sides::

        v        coast
        |  piece   \     +-----+
        |    |      )    | box |
        +--- | ----(-----|-----|--- u
             |      \    +-----+
            near          far
    """
    x, y = x + dx / 2, y + dy / 2
    ux, uy = (tree[node, 0] + tree[node, 2]) / 2 - x, (tree[node, 1] + tree[node, 3]) / 2 - y
    wx, wy = (tree[node, 2] - tree[node, 0]) / 2, (tree[node, 3] - tree[node, 1]) / 2
    length = max(math.sqrt(ux * ux + uy * uy), 1e-9)
    ux, uy = ux / length, uy / length
    near, far = abs(dx * ux + dy * uy) / 2, length - wx * abs(ux) - wy * abs(uy) - _SHORT_OF
    if far <= near or not blocked(
        land_tree, land, room, x + near * ux, y + near * uy, (far - near) * ux, (far - near) * uy
    ):
        return False
    piece_v, box_v = abs(dx * uy - dy * ux) / 2, wx * abs(uy) + wy * abs(ux)
    start, end = (-near, far) if box_v > piece_v else (near, 2 * length - far)
    sides = 1.0
    for link, corner in ((NEXT, 2), (PREVIOUS, 0)):
        edge, side = room[_LAST_SHIELD], 0.0
        for _ in range(_LONGEST_RUN):
            px, py = land[edge, corner] - x, land[edge, corner + 1] - y
            u, v = px * ux + py * uy, px * uy - py * ux
            if not near < u < far:
                return False
            if abs(v) > piece_v + (box_v - piece_v) * (u - start) / (end - start):
                side = v
                break
            edge = int(land[edge, link])
            if edge < 0:
                return False
        sides *= side
    return sides < 0


@compiled(error_model="numpy")
def closest_in_sight(
    land_tree: Floats,
    land: Floats,
    room: Ints,
    x: float,
    y: float,
    dx: float,
    dy: float,
    ax: float,
    ay: float,
    bx: float,
    by: float,
) -> tuple[float, float, float]:
    """`closest` for the piece that starts at (x, y), over those stretches of it that can see the edge.

    A stretch sees it unless land cuts their closest approach and all four lines between their ends. The
    distance is infinite if none does.
    """
    t, u, apart = closest(dx, dy, ax, ay, bx, by)
    sx, sy = t * dx, t * dy
    if not blocked(land_tree, land, room, x + sx, y + sy, ax + u * (bx - ax) - sx, ay + u * (by - ay) - sy):
        return t, u, apart
    count = max(min(math.ceil(math.sqrt(dx * dx + dy * dy) / _STRETCH), _MOST_STRETCHES), 1)
    apart, seen_before = math.inf, False
    for place in range(count + 1):
        sx, sy = place * dx / count, place * dy / count
        seen = not (
            blocked(land_tree, land, room, x + sx, y + sy, ax - sx, ay - sy)
            and blocked(land_tree, land, room, x + sx, y + sy, bx - sx, by - sy)
        )
        if place:
            sx, sy = sx - dx / count, sy - dy / count
            along, share, gap = closest(dx / count, dy / count, ax - sx, ay - sy, bx - sx, by - sy)
            sx, sy = sx + along * dx / count, sy + along * dy / count
            hx, hy = ax + share * (bx - ax) - sx, ay + share * (by - ay) - sy
            if gap < apart and (
                seen
                or seen_before
                or (count > 1 and not blocked(land_tree, land, room, x + sx, y + sy, hx, hy))
            ):
                t, u, apart = (place - 1 + along) / count, share, gap
        seen_before = seen
    return t, u, apart


@compiled(error_model="numpy")
def shadow_end(
    land_tree: Floats,
    land: Floats,
    room: Ints,
    x: float,
    y: float,
    dx: float,
    dy: float,
    vx: float,
    vy: float,
    first: float,
    last: float,
    edges: Floats,
    edge: int,
) -> float:
    """How many times (vx, vy) a piece can move, from `first` on, before the edge comes in sight.

    It is −inf if the edge is in sight at `first`, and inf if it stays shielded up to `last`.
    """
    shielded, seen = first, math.inf
    for attempt in range(11):  # the start, half-way and the end; then halving the gap
        offset = first + (last - first) * attempt / 2 if seen == math.inf else (shielded + seen) / 2
        px, py = x + offset * vx, y + offset * vy
        ax, ay, bx, by = edges[edge, 0] - px, edges[edge, 1] - py, edges[edge, 2] - px, edges[edge, 3] - py
        if closest_in_sight(land_tree, land, room, px, py, dx, dy, ax, ay, bx, by)[2] < math.inf:
            if attempt == 0:
                return -math.inf
            seen = offset
        elif seen == math.inf and (attempt == 2 or last <= first):
            return math.inf
        else:
            shielded = offset
    return shielded
