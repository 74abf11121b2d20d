"""The compiled parts of the passage simulation.

The track is a row of straight `blocks`, each sailed in a few steps. A block lists the `groups` of hazard
edges within its reach, the most exposed first; a group shares one chart error, and lists its `edges` nearest
first. Each row says where its part of the next array ends, so it starts where the row before it ends::

    blocks              groups                       edges
        GROUPS_END          PATCH  EDGES_END             DISTANCE
    0   2  --------+--> 0   0      2  ----------+--> 0   40
                   |                            +--> 1   55
                   +--> 1   1      3  -------------> 2   90
    1   2 (open water)
    2   3  -----------> 2   1      4  -------------> 3   70

Lengths are metres from the start of the block. The constants below name every column. The other arrays::

    shifts[patch]       this passage's chart error (east, north), in RMS errors
    path[node]          the ship's error (east, north) in metres; step i runs from node i to node i + 1
    tables[table]       an error's size for each size of a normal one, at KNOTS even steps up to LONGEST
    contacts[passage]   the step and the row of `edges` of the first contact, or −1

All that a passage remembers is a pair of standard normal values (u, v), with a second pair that they turn
into if the error oscillates.

One step by hand. The ship heads north for 6 s and 31 m, with a Gauss error of 10 m whose correlation time is
300 s. A wall with no chart error lies 40 m to the east, and the margin is 30 m.

1. The step keeps KEPT = exp(−6 / 300) of u and adds FRESH = √(1 − KEPT²) of a new draw. From u = 0.9 and a
   draw of 1, with v staying at 0:

   >>> kept = math.exp(-6 / 300)
   >>> round(kept, 3), round(math.sqrt(1 - kept**2), 3), round(kept * 0.9 + math.sqrt(1 - kept**2), 3)
   (0.98, 0.198, 1.08)

2. The table gives the error its distribution, which under Gauss changes nothing, and the block's matrix
   gives it its size. The ship goes from 9 m to 10.8 m east of the plan.
3. The wall's EXPOSURE is (40 − 30) / 10 = 1 RMS. The error has reached 1.08, so the group is opened. Most
   blocks end here, as no error reaches their first group.
4. The ship's own path is held against the edge. It comes within 29.2 m, which is a contact; at 9.9 m east
   there would be none:

   >>> [_touches(40.0, -50.0, 40.0, 50.0, 0.0, 31.0, 9.0, 0.0, east, 0.0, 30.0, False, False)
   ...  for east in (10.8, 9.9)]
   [True, False]
"""

from __future__ import annotations

import math

import numpy as np

from relibench.domain.compiling import compiled
from relibench.domain.navigation.engine.segments import closest, closest_in_sight, scratch
from relibench.domain.navigation.model.surface import Flags, Floats, Ints

DX, DY, STEPS, GROUPS_END, KEPT, FRESH, COS, SIN, WIDEST, EAST_EAST, EAST_NORTH, NORTH_EAST, NORTH_NORTH = (
    range(13)
)
"""Of a block: its extent; one step's decay, new noise and turn; its largest RMS; and the error's matrix."""
EXPOSURE, PATCH, RMS, EDGES_END = range(4)
"""Of a group. A contact needs the ship's or the chart's error to reach `EXPOSURE` times its RMS."""
AX, AY, BX, BY, DISTANCE, NX, NY, IS_AREA = range(8)
"""Of an edge: its ends, and the length and direction of the block's closest approach to it."""
ROUND, EAST_SIZES, NORTH_SIZES = range(3)
"""Of `tables`: for the length of the pair, or for each axis where their distributions differ."""
LONGEST = 8.0
"""A normal pair is longer than this once in 1e14 draws; the tables stop there."""
KNOTS = 4096


@compiled()
def shielded(
    land_tree: Floats, land: Floats, starts: Floats, extents: Floats, ends: Floats, found: Flags
) -> None:
    """For each row, whether land hides the edge from the whole block. These lengths are on the sheet."""
    room = scratch()
    for row in range(len(ends)):
        x, y, dx, dy = starts[row, 0], starts[row, 1], extents[row, 0], extents[row, 1]
        ax, ay, bx, by = ends[row, 0] - x, ends[row, 1] - y, ends[row, 2] - x, ends[row, 3] - y
        found[row] = closest_in_sight(land_tree, land, room, x, y, dx, dy, ax, ay, bx, by)[2] == math.inf


@compiled()
def approaches(extents: Floats, ends: Floats, found: Floats) -> None:
    """For each row, the share of the block at its closest approach to the edge, and the gap's x and y."""
    for row in range(len(ends)):
        dx, dy = extents[row, 0], extents[row, 1]
        ax, ay, bx, by = ends[row, 0], ends[row, 1], ends[row, 2], ends[row, 3]
        t, u, apart = closest(dx, dy, ax, ay, bx, by)
        found[row, 0] = t
        found[row, 1] = ax + u * (bx - ax) - t * dx if apart > 0 else 0.0
        found[row, 2] = ay + u * (by - ay) - t * dy if apart > 0 else 0.0


@compiled(inline="always")
def _shaped(tables: Floats, table: int, length: float) -> float:
    place = min(length * (KNOTS / LONGEST), KNOTS - 1e-6)
    knot = int(place)
    return float(tables[table, knot] + (place - knot) * (tables[table, knot + 1] - tables[table, knot]))


@compiled()
def _in_triangle(x: float, y: float, ax: float, ay: float, bx: float, by: float) -> bool:
    """Whether (x, y) lies in the triangle 0, a, b."""
    area = ax * by - ay * bx
    if abs(area) < 1e-12:
        return False
    u, v = (x * by - y * bx) / area, (ax * y - ay * x) / area
    return u >= 0 and v >= 0 and u + v <= 1


@compiled()
def _touches(
    ax: float,
    ay: float,
    bx: float,
    by: float,
    dx: float,
    dy: float,
    x0: float,
    y0: float,
    x1: float,
    y1: float,
    margin: float,
    swept: bool,
    starting: bool,
) -> bool:
    """The plan runs from 0 to d, with the ship off it by (x0, y0) and then (x1, y1); the edge is a→b.

    It is touched within the margin of the ship. If `swept`, also anywhere between the plan and the ship;
    and if `starting`, between their first points.
    """
    ex, ey = dx + x1, dy + y1
    if closest(ex - x0, ey - y0, ax - x0, ay - y0, bx - x0, by - y0)[2] <= margin:
        return True
    if (swept or starting) and closest(x0, y0, ax, ay, bx, by)[2] == 0:
        return True
    return swept and (
        closest(dx, dy, ax, ay, bx, by)[2] == 0
        or closest(x1, y1, ax - dx, ay - dy, bx - dx, by - dy)[2] == 0
        or _in_triangle(ax, ay, x0, y0, ex, ey) != _in_triangle(ax, ay, dx, dy, ex, ey)
    )


@compiled()
def sail(
    random: np.random.Generator,
    blocks: Floats,
    groups: Floats,
    edges: Floats,
    tables: Floats,
    margin: float,
    mixed: bool,
    oscillating: bool,
    wrong_side: bool,
    until_contact: bool,
    shifts: Floats,
    path: Floats,
    contacts: Ints,
) -> int:
    """Sail one passage for each row of `contacts`, or up to the first contact, and say how many were sailed.

    A row gets the step and edge of its first contact, or −1. `path` is left holding the last passage's
    errors at each step's end. Each normal process is the real part of a complex Ornstein–Uhlenbeck one,
    stepped exactly.
    """
    for passage in range(len(contacts)):
        largest_shift = 0.0
        for patch in range(len(shifts)):
            u, v = random.standard_normal(), random.standard_normal()
            length = math.sqrt(u * u + v * v) + 1e-300
            radius = _shaped(tables, ROUND, length)
            shifts[patch, 0], shifts[patch, 1] = u * radius / length, v * radius / length
            largest_shift = max(largest_shift, radius)
        u, v = random.standard_normal(), random.standard_normal()
        u_turned, v_turned = random.standard_normal(), random.standard_normal()
        node, first_group, hit_step, hit_edge = 0, 0, -1, -1
        for index in range(len(blocks)):
            start, steps = node, int(blocks[index, STEPS])
            kept, fresh = blocks[index, KEPT], blocks[index, FRESH]
            cos, sin = blocks[index, COS], blocks[index, SIN]
            furthest = path[start, 0] ** 2 + path[start, 1] ** 2 if index else 0.0
            for node in range(start + 1 if index else 0, start + steps + 1):
                if node and fresh > 0:
                    if oscillating:
                        u, u_turned = cos * u - sin * u_turned, sin * u + cos * u_turned
                        v, v_turned = cos * v - sin * v_turned, sin * v + cos * v_turned
                        u_turned = kept * u_turned + fresh * random.standard_normal()
                        v_turned = kept * v_turned + fresh * random.standard_normal()
                    u = kept * u + fresh * random.standard_normal()
                    v = kept * v + fresh * random.standard_normal()
                if mixed:
                    east = math.copysign(_shaped(tables, EAST_SIZES, abs(u)), u)
                    north = math.copysign(_shaped(tables, NORTH_SIZES, abs(v)), v)
                else:
                    length = math.sqrt(u * u + v * v) + 1e-300
                    stretch = _shaped(tables, ROUND, length) / length
                    east, north = u * stretch, v * stretch
                path[node, 0] = blocks[index, EAST_EAST] * east + blocks[index, EAST_NORTH] * north
                path[node, 1] = blocks[index, NORTH_EAST] * east + blocks[index, NORTH_NORTH] * north
                furthest = max(furthest, path[node, 0] ** 2 + path[node, 1] ** 2)
            furthest = math.sqrt(furthest)
            exposure = max(furthest / blocks[index, WIDEST], largest_shift)
            dx, dy = blocks[index, DX] / steps, blocks[index, DY] / steps
            last = start + steps  # only an earlier contact than one already found is of interest
            for group in range(first_group, int(blocks[index, GROUPS_END])):
                if groups[group, EXPOSURE] > exposure:
                    break
                patch, rms = int(groups[group, PATCH]), groups[group, RMS]
                sx, sy = rms * shifts[patch, 0], rms * shifts[patch, 1]
                first_edge = int(groups[group - 1, EDGES_END]) if group else 0
                if edges[first_edge, DISTANCE] > furthest + math.sqrt(sx * sx + sy * sy) + margin:
                    continue
                for step in range(start, last):
                    x0, y0 = path[step, 0] - sx, path[step, 1] - sy
                    x1, y1 = path[step + 1, 0] - sx, path[step + 1, 1] - sy
                    off = math.sqrt(max(x0 * x0 + y0 * y0, x1 * x1 + y1 * y1)) + margin
                    ox, oy = (step - start) * dx, (step - start) * dy
                    for edge in range(first_edge, int(groups[group, EDGES_END])):
                        distance, nx, ny = edges[edge, DISTANCE], edges[edge, NX], edges[edge, NY]
                        if distance > off:
                            break
                        if distance > max(nx * x0 + ny * y0, nx * x1 + ny * y1, 0.0) + margin:
                            continue
                        ax, ay = edges[edge, AX] - ox, edges[edge, AY] - oy
                        bx, by = edges[edge, BX] - ox, edges[edge, BY] - oy
                        starting = step == 0 and edges[edge, IS_AREA] > 0
                        if _touches(ax, ay, bx, by, dx, dy, x0, y0, x1, y1, margin, wrong_side, starting):
                            hit_step, hit_edge, last = step, edge, step
                            break
                    if last == step:
                        break
            if hit_step >= 0:
                break
            first_group = int(blocks[index, GROUPS_END])
        contacts[passage, 0], contacts[passage, 1] = hit_step, hit_edge
        if until_contact and hit_step >= 0:
            return passage + 1
    return len(contacts)
