"""draw.io diagrams, plain or compressed. Shapes are nodes, and connectors are links."""

from __future__ import annotations

import base64
import html
import re
import zlib
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from relibench.domain.account import Choices
from relibench.domain.errors import InputError, listed, quoted
from relibench.domain.files import MAX_BYTES, MAX_DEPTH, parse_xml
from relibench.domain.network.formats.directions import follow_arrowheads
from relibench.domain.network.formats.drawings import leave_out_boxes
from relibench.domain.network.formats.elements import RawGraph, RawLink, RawNode
from relibench.domain.network.model.network import check_size
from relibench.domain.numbers import is_number, parse_number

_OWN = ("id", "label", "source", "target", "link", "linkTarget", "tooltip", "placeholders", "tags")
_BREAK, _TAG = re.compile(r"(?i)<(br|/?div|/?p)\b[^<>]*>"), re.compile(r"<[^<>]*>")


@dataclass
class _Cell:
    """`values` are its label and the data that the user gave it."""

    element: Element
    values: dict[str, str]
    style: dict[str, str]

    def get(self, name: str) -> str:
        return self.element.get(name, "")

    def measure(self, name: str) -> float:
        geometry = self.element.find("mxGeometry")
        text = "" if geometry is None else geometry.get(name, "")
        return parse_number(text) if is_number(text) else 0.0


def read_drawio(root: Element, source: str, choices: Choices) -> RawGraph:
    raw = RawGraph.empty(source, choices)
    cells = _cells(_page(root, raw), source)
    edges = {name: cell for name, cell in cells.items() if cell.get("edge") == "1"}
    check_size(0, len(edges), source)
    ends = {edge.get(end) for edge in edges.values() for end in ("source", "target")}
    shapes, notes = {}, []
    for name, cell in cells.items():
        if cell.get("vertex") != "1":
            continue
        if (edge := edges.get(cell.get("parent"))) is not None:
            _add_label(edge.values, cell.values["label"])
        elif "text" in cell.style and name not in ends:
            notes.append(quoted(cell.values["label"]))
        else:
            shapes[name] = cell
    if notes:
        raw.note("skipped", f"loose text belongs to no node or link, and was not used: {listed(notes)}.")
    hidden = 0
    for name, cell in (shapes | edges).items():
        lineage = _lineage(cell, cells, source)
        hidden += any(each.get("visible") == "0" for each in lineage)
        if name in shapes:
            x = cell.measure("width") / 2 + sum(each.measure("x") for each in lineage)
            y = cell.measure("height") / 2 + sum(each.measure("y") for each in lineage)
            place = f"shape {quoted(cell.values['label'] or name)}"
            raw.nodes.append(RawNode(name, values=cell.values | {"x": str(x), "y": str(y)}, place=place))
    if hidden:
        raw.note("assumed", f"{hidden:,} hidden shape(s) or connector(s) were read like the rest.")
    _read_connectors(edges, shapes, raw)
    parents = {cell.get("parent") for cell in shapes.values()}
    leave_out_boxes(raw, [node for node in raw.nodes if node.id in parents])
    return raw


def _page(root: Element, raw: RawGraph) -> Element:
    if root.tag == "mxGraphModel":
        return root
    if not (pages := root.findall("diagram")):
        raise InputError("the draw.io file has no page", source=raw.source)
    page = pages[0]
    if len(pages) > 1:
        names = {str(number): quoted(each.get("name", "")) for number, each in enumerate(pages, 1)}
        first, *others = names.values()
        assumption = f"{raw.source} has several pages; {first} was read, and not {listed(others)}."
        page = pages[int(raw.ledger.decide("page", "The page", assumption, names)) - 1]
    model = page.find("mxGraphModel")
    return parse_xml(_inflated(page.text or "", raw.source), raw.source) if model is None else model


def _inflated(text: str, source: str) -> bytes:
    """A compressed page is percent-encoded, then deflated, then written in base 64."""
    try:
        data = zlib.decompressobj(-zlib.MAX_WBITS).decompress(base64.b64decode(text), MAX_BYTES + 1)
        if len(data) <= MAX_BYTES:
            # urllib's unquote would make an object of every escape, and so take gigabytes.
            escaped = data.replace(b"\\", b"\\\\").replace(b"%", b"\\x")
            return data if data.startswith(b"<") else escaped.decode("unicode_escape").encode("latin-1")
    except (ValueError, zlib.error):
        raise InputError("its compressed page is damaged", source=source) from None
    cause = f"once unzipped, the file is larger than the limit of {MAX_BYTES // 1_000_000} MB"
    raise InputError(cause, source=source)


def _cells(model: Element, source: str) -> dict[str, _Cell]:
    """A cell with data of its own is wrapped in an object, which has its id and label."""
    cells = {}
    for number, outer in enumerate(model.iterfind("root/*")):
        if (inner := outer if outer.tag == "mxCell" else outer.find("mxCell")) is None:
            continue
        style = {
            key: value for key, _, value in (p.partition("=") for p in inner.get("style", "").split(";"))
        }
        label = outer.get("value" if outer is inner else "label", "")
        if outer.get("placeholders") == "1":
            label = "".join(outer.get(p, p) if n % 2 else p for n, p in enumerate(label.split("%")))
        if style.get("html") == "1":
            label = html.unescape(_TAG.sub("", _BREAK.sub(" ", label)))
        values = {} if outer is inner else {n: text for n, text in outer.items() if n not in _OWN}
        if (name := outer.get("id", f"cell {number}")) in cells:
            raise InputError(f"two cells have the id {quoted(name)}", source=source)
        cells[name] = _Cell(inner, values | {"label": " ".join(label.split())}, style)
    return cells


def _add_label(values: dict[str, str], text: str) -> None:
    if text:
        values[f"label {sum(n.startswith('label') for n in values) + 1}" if values["label"] else "label"] = (
            text
        )


def _lineage(cell: _Cell, cells: dict[str, _Cell], source: str) -> list[_Cell]:
    """The cell, and the groups and the layer that hold it."""
    found = [cell]
    while (parent := cells.get(found[-1].get("parent"))) is not None:
        found.append(parent)
        if len(found) > MAX_DEPTH:
            raise InputError(
                f"its groups are nested deeper than the limit of {MAX_DEPTH} levels", source=source
            )
    return found


def _read_connectors(edges: dict[str, _Cell], shapes: dict[str, _Cell], raw: RawGraph) -> None:
    drawn, loose = [], []
    for name, edge in edges.items():
        ends, caption = (edge.get("source"), edge.get("target")), quoted(edge.values["label"] or name)
        if not all(end in shapes for end in ends):
            held = [quoted(shapes[end].values["label"] or end) for end in ends if end in shapes]
            loose.append(f"{caption} at {held[0]}" if held else caption)
            continue
        raw.links.append(link := RawLink(*ends, values=edge.values, place=f"connector {caption}"))
        # A connector has a head at its end unless its style says otherwise. The shape "link" draws none.
        heads = edge.style.get("startArrow", "none"), edge.style.get("endArrow", "classic")
        at_source, at_target = (head != "none" and edge.style.get("shape") != "link" for head in heads)
        drawn.append((link, at_source, at_target))
    if loose:
        raw.note(
            "skipped", f"connectors not attached to a shape at both ends were left out: {listed(loose)}."
        )
    follow_arrowheads(raw, drawn)
