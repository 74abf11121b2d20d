"""MATPOWER's case files. They are MATLAB programs, of which only the written matrices are read."""

from __future__ import annotations

import re
from collections import Counter

from relibench.domain.account import Choices, numbered
from relibench.domain.errors import InputError, listed, quoted
from relibench.domain.network.formats.elements import RawGraph, RawLink, RawNode
from relibench.domain.network.formats.supply import note_connectivity
from relibench.domain.network.model.network import MAX_NODES, check_size

Rows = list[tuple[str, list[str]]]
"""Each row's place and cells."""
_START = re.compile(r"\s*(?:\w+\.)?([\w.]+)\s*=\s*([\[{])(.*)")
_PLAIN = re.compile(r"\s*(function\b.*|(end|return)\s*;?|(\w+\.)?(version|baseMVA)\s*=[^;]*;?|;?)\s*")
_CODE = re.compile(r"(?:[^%']+|'[^']*'|')*")
_CELL = re.compile(r"'((?:[^']|'')*)'|([;\]}])|([^\s,;\]}]+)")
_READ = ("bus", "gen", "branch", "dcline", "bus_name")
_ELECTRICAL = ("gencost", "dclinecost", "areas", "gentype", "genfuel")
# Columns count from 0 here, and from 1 in MATPOWER's manual.
_BUS_TYPE, _ISOLATED = 1, 4
_GEN_STATUS, _GEN_MOST_POWER = 7, 8
_STATUS = {"branch": 10, "dcline": 2}


def read_matpower(text: str, source: str, choices: Choices) -> RawGraph:
    raw = RawGraph.empty(source, choices)
    raw.may_repeat = False
    try:
        matrices = _matrices(text, raw)
        if not matrices.get("bus") or "branch" not in matrices:
            raise InputError("this is not a MATPOWER case: it does not write out mpc.bus and mpc.branch")
        _read_buses(matrices, raw)
        _read_branches(matrices, raw)
    except InputError as error:
        raise InputError(error.cause, source=source, place=error.place) from None
    if others := [quoted(name) for name in matrices if name not in (*_READ, *_ELECTRICAL)]:
        raw.note("skipped", f"these matrices were not used: {listed(others)}.")
    note_connectivity(raw, "power flow, voltage or the capacity of lines and generators")
    return raw


def _matrices(text: str, raw: RawGraph) -> dict[str, Rows]:
    matrices: dict[str, Rows] = {}
    name, row, code, commented = "", list[str](), list[int](), 0
    for number, whole in enumerate(text.splitlines(), 1):
        if whole.strip() == "%{" or commented:
            commented += {"%{": 1, "%}": -1}.get(whole.strip(), 0)
            continue
        line = found[0] if (found := _CODE.match(whole)) else ""
        if not name and (start := _START.match(line)):
            name, line = start[1], start[3]
            matrices[name] = []
        if not name:
            code += [] if _PLAIN.fullmatch(line.strip()) else [number]
            continue
        line, continued, _ = line.partition("...")
        for cell in _CELL.finditer(line if continued else f"{line};"):
            if not cell[2]:
                row.append(cell[3] or cell[1].replace("''", "'"))
                continue
            if row and name in _READ:
                matrices[name].append((f"line {number}", row))
                if (count := len(matrices[name])) > MAX_NODES:
                    check_size(count, count if name in _STATUS else 0)
            row = []
            if cell[2] != ";":
                name = ""
                code += [number] if line[cell.end() :].strip("; \t") else []
                break
    if name:
        raise InputError(f"the file is cut short: the matrix {quoted(name)} is never closed")
    if code:
        where = numbered("line", code)
        raw.note("skipped", f"its code was not run, so what that changes is not counted: {where}.")
    return matrices


def _number(line: tuple[str, list[str]], column: int) -> float:
    place, cells = line
    if column >= len(cells):
        raise InputError(f"this row needs at least {column + 1} columns", place=place)
    try:
        if (value := float(cells[column])) == value:
            return value
    except ValueError:
        pass
    raise InputError(f"{quoted(cells[column])} is not a number", place=f"{place}, column {column + 1}")


def _bus(line: tuple[str, list[str]], column: int) -> str:
    return f"{_number(line, column):.15g}"


def _check_widths(rows: Rows) -> None:
    """A sum such as ``1 / 3`` would shift the columns after it."""
    for place, cells in rows:
        if len(cells) != len(rows[0][1]):
            raise InputError(
                f"this row has {len(cells)} columns, and the first {len(rows[0][1])}", place=place
            )


def _read_buses(matrices: dict[str, Rows], raw: RawGraph) -> None:
    buses, generators = matrices["bus"], matrices.get("gen", [])
    names = [" ".join(name.split()) for _, cells in matrices.get("bus_name", []) for name in cells]
    if len(names) != len(buses):
        if names:
            raw.note("skipped", "the names of the buses were not used, as there is not one for each.")
        names = [""] * len(buses)
    for line, name in zip(buses, names, strict=True):
        in_service = _number(line, _BUS_TYPE) != _ISOLATED
        raw.nodes.append(RawNode(_bus(line, 0), values={"label": name}, place=line[0], in_service=in_service))
    if isolated := [node.id for node in raw.nodes if not node.in_service]:
        raw.note("remark", f"buses marked as isolated are out of service: {listed(isolated)}.")
    _check_widths(generators)
    known, supplying = {node.id: node for node in raw.nodes}, dict[str, None]()
    for line in generators:
        if (bus := _bus(line, 0)) not in known:
            raise InputError(f"a generator is at the unknown bus {bus}", place=line[0])
        if _number(line, _GEN_STATUS) > 0 and _number(line, _GEN_MOST_POWER) > 0 and known[bus].in_service:
            supplying[bus] = None
        else:
            raw.note("detail", "a generator that is out of service, or gives no real power, is no source.")
    raw.supplies = {"generators": ("buses with a generator in service", list(supplying))}


def _read_branches(matrices: dict[str, Rows], raw: RawGraph) -> None:
    seen: Counter[str] = Counter()
    for kind, status in _STATUS.items():
        _check_widths(matrices.get(kind, []))
        for line in matrices.get(kind, []):
            ends = _bus(line, 0), _bus(line, 1)
            name = ("DC " if kind == "dcline" else "") + "-".join(ends)
            seen[name] += 1
            values = {"name": f"{name} #{seen[name]}" if seen[name] > 1 else name}
            raw.links.append(
                RawLink(*ends, values=values, place=line[0], in_service=_number(line, status) != 0)
            )
    if out := [link.values["name"] for link in raw.links if not link.in_service]:
        raw.note("remark", f"branches with the status 0 are out of service: {listed(out)}.")
