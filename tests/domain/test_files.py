import errno
import io
import os
import zipfile

import pytest

from relibench.domain import files
from relibench.domain.errors import InputError


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(files.MAX_BYTES + 1)
    with pytest.raises(InputError, match=r"huge\.csv: .* limit of 200 MB"):
        files.read_bytes(tmp_path / "huge.csv")


def test_an_archive_is_limited_by_its_unzipped_size(monkeypatch):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as stream:
        stream.writestr("a", bytes(6000))
        stream.writestr("b", bytes(6000))
    assert files.unzip(archive.getvalue(), "x.zip") == {"a": bytes(6000), "b": bytes(6000)}
    monkeypatch.setattr(files, "MAX_BYTES", 10_000)
    with pytest.raises(InputError, match="once unzipped"):
        files.unzip(archive.getvalue(), "x.zip")


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [
        ("UTF-8", "utf-8-sig"),
        ("UTF-8", "utf-16"),
        ("UTF-8", "cp1251"),
        ("KOI8-R", "koi8-r"),
        ("UTF-16", "utf-8"),
    ],
)
def test_xml_is_read_whatever_its_encoding_and_namespace(declared, encoding):
    text = f'\n<?xml version="1.0" encoding="{declared}"?><n:a xmlns:n="urn:x"><n:b>Тверь</n:b></n:a>'
    assert files.parse_xml(text.encode(encoding), "x").findtext("b") == "Тверь"


@pytest.mark.parametrize(
    ("parse", "data", "message"),
    [
        (files.parse_xml, b'<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>', "entities are refused"),
        (files.parse_xml, b"<a>" * 101 + b"</a>" * 101, "limit of 100 levels"),
        (files.parse_xml, b"<a>\n<b></a>", "line 2: the XML is damaged"),
        (files.parse_json, b"[" * 101 + b"]" * 101, "limit of 100 levels"),
        (files.parse_json, b"[" * 100_000, "limit of 100 levels"),
        (files.parse_json, b'{\n"a": }', "line 2, column 6: the JSON is damaged"),
    ],
    ids=range(6),
)
def test_damaged_and_excessive_structure_is_refused(parse, data, message):
    with pytest.raises(InputError, match=message):
        parse(data, "x")


def test_half_a_surrogate_pair_in_json_becomes_the_replacement_character():
    data = rb'["\ud800", "\uD83D\uDE00", "\\ud800", "a\udc00"]'
    assert files.parse_json(data, "x") == ["\ufffd", "\U0001f600", r"\ud800", "a\ufffd"]


def test_nesting_up_to_the_limit_is_read():
    assert files.parse_xml(b"<a>" * 100 + b"</a>" * 100, "x").tag == "a"
    assert len(files.parse_json(b"[" * 100 + b"]" * 100, "x")) == 1


def test_a_full_disk_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    files.write_bytes(tmp_path / "a", b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        files.write_bytes(tmp_path / "a", b"new")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("a", b"old")]


def test_saving_keeps_links_and_permissions(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_bytes(b"old")
    real.chmod(0o640)
    link.symlink_to(real)
    files.write_bytes(link, b"new")
    assert (link.is_symlink(), real.read_bytes(), real.stat().st_mode & 0o777) == (True, b"new", 0o640)
