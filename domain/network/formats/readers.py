"""Which reader takes a file that is no table."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any
from xml.etree.ElementTree import Element

from relibench.domain.account import Choices
from relibench.domain.files import parse_json
from relibench.domain.network.formats.cytoscape import is_cytoscape, read_cytoscape
from relibench.domain.network.formats.drawio import read_drawio
from relibench.domain.network.formats.edge_lists import read_edge_list
from relibench.domain.network.formats.elements import RawGraph
from relibench.domain.network.formats.epanet import read_epanet
from relibench.domain.network.formats.geojson import looks_like_network, read_geojson
from relibench.domain.network.formats.geojson_features import is_geojson
from relibench.domain.network.formats.gexf import read_gexf
from relibench.domain.network.formats.gnpy import is_gnpy, read_gnpy
from relibench.domain.network.formats.graphml import read_graphml
from relibench.domain.network.formats.matpower import read_matpower
from relibench.domain.network.formats.node_link import is_node_link, read_node_link
from relibench.domain.network.formats.pajek import read_pajek
from relibench.domain.network.formats.sndlib import read_sndlib_text, read_sndlib_xml

XML_READERS: dict[str, Callable[[Element, str, Choices], RawGraph]] = {
    "graphml": read_graphml,
    "network": read_sndlib_xml,
    "gexf": read_gexf,
    "mxfile": read_drawio,
    "mxGraphModel": read_drawio,
}
"""By the root's tag."""
TEXT_READERS: dict[str, Callable[[str, str, Choices], RawGraph]] = {
    "sndlib": read_sndlib_text,
    "epanet": read_epanet,
    "matpower": read_matpower,
    "pajek": read_pajek,
    "edges": read_edge_list,
}


def read_json(document: Any, source: str, choices: Choices) -> RawGraph:
    for suits, read in ((is_geojson, read_geojson), (is_gnpy, read_gnpy), (is_cytoscape, read_cytoscape)):
        if suits(document):
            return read(document, source, choices)
    return read_node_link(document, source, choices)


def recognises_json(data: bytes, source: str) -> bool:
    """GeoJSON is more often a chart, which is not worth parsing if it has no lines."""
    if b'"Feature"' in data and b'LineString"' not in data and b'"nodes"' not in data:
        return False
    if is_geojson(document := parse_json(data, source)):
        return looks_like_network(document, source)
    return is_node_link(document) or is_gnpy(document) or is_cytoscape(document)
