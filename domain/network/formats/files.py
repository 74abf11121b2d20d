"""Reading and writing networks in any of the formats."""

from __future__ import annotations

from pathlib import Path

from relibench.domain.encoding import decode
from relibench.domain.errors import InputError, listed, quoted
from relibench.domain.files import PathLike, is_zip, parse_json, parse_xml, read_bytes, write_bytes
from relibench.domain.network.formats import tables
from relibench.domain.network.formats.attributes import attribute_names
from relibench.domain.network.formats.gml import read_gml
from relibench.domain.network.formats.graphml import graphml_bytes, read_graphml
from relibench.domain.network.formats.node_link import is_node_link, read_node_link
from relibench.domain.network.formats.raw import RawGraph, build
from relibench.domain.network.formats.sndlib import is_sndlib_text, read_sndlib_text, read_sndlib_xml
from relibench.domain.network.model import Network, Rating
from relibench.domain.progress import Progress
from relibench.domain.sections import Imported
from relibench.domain.tables import TABLE_SUFFIXES, read_table, write_table

SUFFIXES = (".gml", ".graphml", ".xml", ".json", *TABLE_SUFFIXES)
_FORMATS = {".graphml": "xml", ".xml": "xml", ".json": "json", ".gml": "gml"}
_FORMATS |= {".csv": "table", ".xlsx": "table"}


def read_network(path: PathLike, *, default_link: Rating | None = None) -> Network:
    """Read a network, or raise `InputError` naming the place and the cause.

    Args:
        path: GML, GraphML, SNDlib, node-link JSON, a link table or an adjacency matrix.
        default_link: For links with no value in the file. Without it, they raise `InputError`.

    >>> _ = Path("links.csv").write_text("source,target,p\\ns,t,0.99")
    >>> read_network("links.csv").links[0].rating.text()
    'p = 0.99'
    """
    network = build(read_raw(Path(path), Progress()), Network(), Progress()).model
    return with_default(network, default_link, Path(path).name)


def with_default(network: Network, default_link: Rating | None, source: str) -> Network:
    if default_link is None:
        require_ratings(network, source, "pass default_link")
    return network.replace(default_link=default_link or network.default_link)


def format_of(path: Path) -> str:
    """One of "xml", "json", "gml", "sndlib" and "table": by the file's ending, or else by its content."""
    if kind := _FORMATS.get(path.suffix.lower()):
        return kind
    data = read_bytes(path)
    text = "" if is_zip(data) else decode(data, path.name)[0].lstrip()
    if is_sndlib_text(text):
        return "sndlib"
    return "gml" if text.startswith("graph [") else {"<": "xml", "{": "json"}.get(text[:1], "table")


def read_raw(path: Path, progress: Progress) -> RawGraph:
    progress.report(0.0, f"Reading {path.name}…")
    kind, source = format_of(path), path.name
    if kind == "table":
        grid = read_table(path)
        return tables.read_link_table(grid) if tables.is_link_table(grid) else tables.read_matrix(grid)
    data = read_bytes(path)
    if kind == "json":
        return read_node_link(parse_json(data, source), source)
    if kind == "xml":
        root = parse_xml(data, source)
        if root.tag not in ("graphml", "network"):
            raise InputError(
                f"this is neither GraphML nor an SNDlib network: it begins with {quoted(root.tag)}",
                source=source,
            )
        return (read_graphml if root.tag == "graphml" else read_sndlib_xml)(root, source)
    text, note = decode(data, source)
    raw = read_gml(text, source, progress) if kind == "gml" else read_sndlib_text(text, source)
    raw.notes += [note] if note else []
    return raw


def recognises(path: Path) -> bool:
    kind = format_of(path)
    if kind == "table":
        grid = read_table(path)
        return tables.is_link_table(grid) or tables.is_adjacency_matrix(grid)
    if kind == "json":
        return is_node_link(parse_json(read_bytes(path), path.name))
    return kind != "xml" or parse_xml(read_bytes(path), path.name).tag in ("graphml", "network")


def import_raw(into: Network, raw: RawGraph, progress: Progress) -> Imported[Network]:
    """Build the network and draw it, saying which of the tab's settings stand in for what the file lacks."""
    from relibench.domain.network.methods.layout import first_layout

    built = build(raw, into, progress.part(0, 0.5))
    network, notes = first_layout(built.model, progress.part(0.5, 1)), list(built.notes)
    if unrated := sum(link.rating is None for link in network.links):
        total = len(network.links)
        which = "its links" if unrated == total else f"{unrated:,} of its {total:,} links"
        default = network.default_link.text()
        note = f"{raw.source} gives no probability for {which}, so the default was used: {default}."
        if names := attribute_names(link for link in network.links if link.rating is None):
            note += f" “Link values from an attribute” offers: {listed(names, 8)}."
        notes.insert(0, note)
    if (into.transit_limit is not None and network.transit_limit is None) or into.default_node is not None:
        notes.append("The earlier network's transit limit and default for nodes were not carried over.")
    if network.uses_rates() and "mission_time_h" not in raw.values:
        notes.append(f"Failure rates are taken over the tab's mission time of {network.mission_time_h:g} h.")
    return Imported(network, tuple(notes))


def require_ratings(network: Network, source: str, remedy: str) -> None:
    """Refuse a network whose result would rest on a default that nobody chose."""
    if unrated := [link.name for link in network.links if link.rating is None]:
        which = "its links have" if len(unrated) == len(network.links) else f"link {quoted(unrated[0])} has"
        more = f", nor have {len(unrated) - 1:,} more" if 1 < len(unrated) < len(network.links) else ""
        raise InputError(f"{which} no probability{more}; {remedy}", source=source)


def write_network(network: Network, path: PathLike) -> tuple[str, ...]:
    """Write GraphML, or for a table's ending the links alone. Gives a note if that leaves out part of R."""
    suffix = Path(path).suffix.lower()
    if suffix in (".graphml", ".xml"):
        write_bytes(path, graphml_bytes(network))
        return ()
    if suffix not in TABLE_SUFFIXES:
        raise InputError("a network is written as .graphml, .csv or .xlsx", source=Path(path).name)
    write_table(tables.link_table(network), path)
    matters = {
        "the nodes' values": any(map(network.node_rating, network.nodes)),
        "the transit limit": network.transit_limit is not None,
        "the mission time": network.uses_rates(),
    }
    left_out = " or ".join(name for name in matters if matters[name])
    note = f"{Path(path).name} holds only the links, without {left_out}. GraphML keeps everything."
    return (note,) if left_out else ()
