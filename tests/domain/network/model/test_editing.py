import math

import pytest

from relibench.domain.errors import InputError
from relibench.domain.network import Network, Node, Rating, generators, solve
from relibench.domain.network.formats import sheets
from relibench.domain.network.methods import layout
from relibench.domain.network.model import editing
from relibench.domain.network.model.editing import Selection
from relibench.domain.progress import Progress
from relibench.domain.tables import Cell
from tests.domain.network.oracle import double_bridge


def typed(table, row, **cells):
    titles = [column.title.lower().replace(" ", "_") for column in table.columns]
    return [(row, titles.index(name.rstrip("_")), Cell(text, "", row + 1, 1)) for name, text in cells.items()]


def test_generators():
    assert solve(generators.ladder(2)).reliability == pytest.approx(0.96697476)
    assert solve(generators.ring(6)).reliability == pytest.approx(1 - (1 - 0.9**3) ** 2)
    assert solve(generators.grid(3, 3)).reliability == pytest.approx(0.972502171407)
    assert solve(generators.complete(3)).reliability == pytest.approx(1 - 0.1 * 0.19)
    with pytest.raises(InputError, match="100,000 links"):
        generators.complete(10**6)


def test_a_node_is_found_by_id_before_label():
    network = Network(
        nodes=(
            Node(id="1", label="2"),
            Node(id="2", label="Oslo"),
            Node(id="3", label="X"),
            Node(id="4", label="X"),
        )
    )
    assert [network.find_node(text) for text in ("2", "Oslo", " oslo ")] == ["2", "2", "2"]
    with pytest.raises(InputError, match=r"ambiguous.*\(3, 4\)"):
        network.find_node("X")
    with pytest.raises(InputError, match="no node"):
        network.find_node("")


@pytest.mark.parametrize("kind", ["p", "q", "mtbf", "rate"])
@pytest.mark.parametrize("p", [0, 0.25, 0.999999999, 1])
def test_changing_a_ratings_kind_keeps_its_probability(kind, p):
    before, after = Rating(value=p).probability(500), Rating(value=p).as_kind(kind, 500, 10).probability(500)
    assert (after.value, after.complement) == pytest.approx(
        (before.value, before.complement), rel=1e-10, abs=1e-200
    )


def test_deleting_a_node_takes_its_links_and_its_role():
    left = editing.delete(double_bridge(), Selection.of(["1"], ["12"]))
    assert ([link.name for link in left.links], left.source) == (["9", "10", "11", "13", "14"], None)


def test_a_pasted_piece_has_fresh_names_and_its_old_values():
    piece = editing.fragment(double_bridge(0.5), Selection.of(["1", "2", "3"]))
    network = editing.paste(generators.ring(3), piece, (40, 0))
    assert Selection.everything(network) ^ Selection.everything(generators.ring(3)) == Selection.of(
        ["4", "5", "6"], ["L4", "L5", "L6"]
    )
    assert solve(network.replace(source="4", target="5")).reliability == 0.625


def test_link_sheet_edits():
    network = double_bridge(0.9)
    table = sheets.link_sheet(network)

    def edited(row=0, start=network, **cells):
        return sheets.edit_links(start, typed(table, row, **cells))

    assert edited(q="1e-18").links[0].rating == Rating(kind="q", value=1e-18)
    assert edited(mtbf="900", mttr="100").links[0].rating == Rating(kind="mtbf", value=900, mttr_h=100)
    assert edited(start=edited(mtbf="900", mttr="100"), mttr="4").links[0].rating == Rating(
        kind="mtbf", value=900, mttr_h=4
    )
    assert edited(p="0,5", q="0.5", failure_rate="1e-6").links[0].rating == Rating(kind="rate", value=1e-6)
    assert edited(start=edited(p="0.2"), p="") == network
    grown = edited(8, from_="6", to="new", p="0.5")
    assert solve(grown.replace(target="new")).reliability == pytest.approx(0.96697476 / 2)
    for cells, message in (
        ({"p": "1.5"}, "at most 1"),
        ({"mtbf": "900"}, "needs an MTTR"),
        ({"mttr": "4"}, "needs an MTBF"),
        ({"to": "nowhere"}, "no node"),
        ({"link": "8"}, "two links"),
    ):
        with pytest.raises(InputError, match=message):
            edited(**cells)


def test_links_and_poles_follow_a_changed_id():
    network = double_bridge()
    renamed = sheets.edit_nodes(network, typed(sheets.node_sheet(network), 0, id="start", p="0.5"))
    assert (renamed.source, renamed.links[0].source) == ("start", "start")
    assert solve(renamed).reliability == 0.328125 / 2


def test_the_automatic_layout_unfolds_a_grid_and_parts_its_pieces():
    grid = editing.add_node(editing.add_node(generators.grid(5, 5), 0, 0), 0, 0)
    heap = editing.move_nodes(grid, {node.id: (0, 0) for node in grid.nodes})
    places = {node.id: (node.x, node.y) for node in layout.automatic_layout(heap, Progress()).nodes}
    assert all(100 < math.dist(places[link.source], places[link.target]) < 170 for link in grid.links)
    assert min(math.dist(places[a], places[b]) for a in places for b in places if a < b) > 100
    assert places["1"][0] < places["25"][0]


def test_the_geographic_layout_has_north_up_and_crosses_the_date_line():
    globe = {"1": (175, -40), "2": (-175, -20), "3": (None, None)}
    ring = generators.ring(3)
    ring = ring.replace(
        nodes=tuple(
            node.replace(longitude=globe[node.id][0], latitude=globe[node.id][1]) for node in ring.nodes
        )
    )
    west, east, between = layout.geographic_layout(ring, Progress()).nodes
    assert west.x < between.x < east.x
    assert (east.x - west.x) / (west.y - east.y) == pytest.approx(
        10 * math.cos(math.radians(30)) / 20, rel=0.01
    )
    with pytest.raises(InputError, match="longitude"):
        layout.geographic_layout(generators.ring(3), Progress())


def test_a_setting_is_checked_without_touching_the_graph():
    network = double_bridge()
    changed = network.replace(transit_limit=2)
    assert changed.links is network.links
    assert changed == Network(**(dict(network) | {"transit_limit": 2}))
    with pytest.raises(InputError, match="transit_limit"):
        network.replace(transit_limit=-1)
    with pytest.raises(InputError, match="name"):
        editing.change(network, Selection.of(links=["7"]), name="")


def test_a_tiny_q_is_not_rounded_away_by_a_change_of_kind():
    assert Rating(kind="q", value=1e-20).as_kind("p", 0).probability(0).complement == 1e-20
