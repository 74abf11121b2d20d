"""Whatever a file holds, reading it gives a network or an `InputError`."""

import json
import random
import re

import pytest

from relibench.domain.errors import InputError
from relibench.domain.network import Network
from relibench.domain.network.formats.files import write_network
from relibench.domain.network.model import network as model
from relibench.domain.network.section import SECTION
from relibench.domain.progress import Progress
from tests.domain.network.oracle import FIXTURES

ROUNDS = 120
MARKS = """[ ] { } ( ) " ' , ; : # - . [] {} "" % ² ٣ Ж &#0; &#xD800;"""
NUMBERS = "0 1 -1 1.5 1e308 1e-320 1e999 NaN null true 99999999999999999999"
WORDS = "id source target node edge graph directed label p q mtbf mttr lambda x y Latitude"
PIECES = [*MARKS.split(), *NUMBERS.split(), *WORDS.split(), "", " ", "\n", "\0", "9" * 5000]


def damaged(text, chance):
    tokens = re.findall(r"[\w.]+|\s+|.", text)
    for _ in range(chance.randint(1, 3)):
        place, other = chance.randrange(len(tokens)), chance.randrange(len(tokens))
        words = [index for index, token in enumerate(tokens) if token[:1].isalnum()] or [0]
        match chance.randrange(4):
            case 0:
                tokens[place] = chance.choice(PIECES)
            case 1:
                tokens[place:place] = tokens[other : other + chance.randint(1, 12)]
            case 2:
                tokens[chance.choice(words)] = tokens[chance.choice(words)]
            case 3:
                tokens[chance.choice(words)] = chance.choice(PIECES)
    return "".join(tokens)


@pytest.mark.parametrize("sample", sorted(FIXTURES.iterdir()), ids=lambda path: path.name)
def test_a_damaged_file_gives_a_network_or_a_message(sample, tmp_path):
    path, text, read = tmp_path / sample.name, sample.read_text("utf-8"), 0
    for seed in range(ROUNDS):
        path.write_text(damaged(text, random.Random(seed)), "utf-8")
        try:
            SECTION.recognises(path)
            SECTION.table_kind(Network(), path)
            network = SECTION.import_file(Network(), path, Progress()).model
        except InputError as error:
            message = str(error)
        else:
            message, read = sample.name, read + 1
            assert Network.model_validate_json(network.model_dump_json()) == network, seed
            if seed % 10 == 0:
                write_network(network, tmp_path / "out.graphml")
        assert message.startswith(sample.name), seed
    assert 0 < read < ROUNDS


def many_links(suffix, count):
    if suffix == ".json":
        return json.dumps({"nodes": [{"id": 0}, {"id": 1}], "links": [{"source": 0, "target": 1}] * count})
    start, link, end = {
        ".csv": ("source,target\n", "a,b\n", ""),
        ".gml": ("graph [ node [ id 0 ] node [ id 1 ]\n", "edge [ source 0 target 1 ]\n", "]"),
        ".graphml": ('<graphml><graph><node id="a"/>', '<edge source="a" target="a"/>', "</graph></graphml>"),
        ".txt": ("NODES (\na\nb\n)\nLINKS (\n", "L ( a b )\n", ")\n"),
    }[suffix]
    return start + link * count + end


@pytest.mark.parametrize("suffix", [".csv", ".gml", ".graphml", ".json", ".txt"])
def test_every_reader_stops_at_the_limit_on_links(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(model, "MAX_LINKS", 50)
    path = tmp_path / f"net{suffix}"
    path.write_text(many_links(suffix, 50))
    assert len(SECTION.import_file(Network(), path, Progress()).model.links) == 50
    path.write_text(many_links(suffix, 51))
    with pytest.raises(InputError, match=r"^net.*limit of 50 links"):
        SECTION.import_file(Network(), path, Progress())


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.json", lambda: many_links(".json", 100_001), "limit of 100,000 links"),
        ("a.graphml", lambda: '<!DOCTYPE g [<!ENTITY a "b">]><graphml>&a;</graphml>', "entities are refused"),
        (
            "a.graphml",
            lambda: f"<graphml>{'<graph>' * 101}{'</graph>' * 101}</graphml>",
            "limit of 100 levels",
        ),
        ("a.json", lambda: "[" * 101 + "]" * 101, "limit of 100 levels"),
        ("a.gml", lambda: "graph [ " * 101 + "]" * 101, "limit of 100 levels"),
    ],
)
def test_limits_are_named(tmp_path, name, text, message):
    (tmp_path / name).write_text(text())
    with pytest.raises(InputError, match=message):
        SECTION.import_file(Network(), tmp_path / name, Progress())
