"""Folders and zip archives, as people really send them."""

import os
import struct
import zipfile

import pytest

from ledger.formats import limits
from ledger.formats.bundles import listed, opened, unpacked
from ledger.formats.out.sheets import to_xlsx
from tests.desks import write, zipped

CLUTTER = (
    *(".DS_Store", "__MACOSX/._a.csv", "._a.csv", "~$指令.xlsx", ".~lock.a.csv#", "sub/Thumbs.db", "desktop.ini"),
    *("a.csv.part", "8F3A2B00.TMP", "a.csv.crdownload", "a.csv~", ".git/config", "a.csv.result.json"),
)


def told(found):
    return {each.name: each.fault.problems[0].message if each.fault else each.data for each in found}


def test_clutter_is_passed_over_in_a_folder_and_in_an_archive_but_not_if_it_is_named(tmp_path):
    files = dict.fromkeys(("day 10.csv", "day 2.csv", "sub/指令.csv", *CLUTTER), b"x")
    folder = write(tmp_path / "in", files)
    for root, found in (
        (str(folder), [each for file in listed([folder]) for each in opened(file)]),
        ("a.zip", unpacked("a.zip", zipped(files))),
    ):
        read = [each.name.removeprefix(root) for each in found if each.data]
        assert (read, any(each.fault for each in found)) == (["/day 2.csv", "/day 10.csv", "/sub/指令.csv"], False)
    assert listed([folder / "a.csv.part"]) == [folder / "a.csv.part"]


@pytest.mark.parametrize("encoding", ["gbk", "utf-8"])
def test_a_chinese_name_is_read_though_the_archive_does_not_say_how(encoding):
    # In GBK the second byte of 診 is a backslash.
    name = "补充/診指令.csv".encode(encoding)
    data = zipped({"x" * len(name): b"x"}).replace(b"x" * len(name), name)
    assert told(unpacked("a.zip", data)) == {"a.zip/补充/診指令.csv": b"x"}


def test_a_workbook_is_no_archive_whatever_its_name_and_an_archive_is_one():
    workbook = to_xlsx([{"a": 1}], ["a"], "s")
    assert told(unpacked("a.zip", workbook)) == {"a.zip": workbook}
    assert told(unpacked("upload", zipped({"sub\\b.xlsx": workbook}))) == {"upload/sub/b.xlsx": workbook}
    assert unpacked("a.zip", zipped({})) == []


def test_a_name_that_leads_out_of_the_archive_is_only_a_name(tmp_path, monkeypatch):
    monkeypatch.chdir(write(tmp_path, {"in/keep": b""}) / "in")
    assert told(unpacked("a.zip", zipped({"../b.csv": b"x"}))) == {"a.zip/../b.csv": b"x"}
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["in", "keep"]


def nested(depth):
    return zipped({"in.zip": nested(depth - 1)}) if depth > 1 else zipped({"a.csv": b"x"})


def test_past_a_limit_nothing_of_the_archive_is_taken(monkeypatch):
    assert told(unpacked("a.zip", nested(3))) == {"a.zip/in.zip/in.zip/a.csv": b"x"}
    monkeypatch.setattr(limits, "ZIP_BYTES", limits.MEGABYTE)
    half = zipped({"a.csv": bytes(600_000)})
    many = zipped({f"{n}.csv": b"x" for n in range(limits.ZIP_FILES // 2)})
    for data, words in (
        (nested(4), "over 3 deep"),
        (zipped({"1.zip": many, "2.zip": many}), "over 2,000 files"),
        (zipped({"a.csv": bytes(limits.MEGABYTE + 1)}), "unpacks to over 1 MB"),
        (zipped({"1.zip": half, "2.zip": half}), "unpacks to over 1 MB"),
    ):
        assert [(name, words in said) for name, said in told(unpacked("a.zip", data)).items()] == [("a.zip", True)]


def test_damage_and_a_false_size_are_named():
    data = zipped({"a.csv": b"amount\n" * 5000})
    lying = data.replace(struct.pack("<I", 35000), struct.pack("<I", 7))
    for damaged in (data[:-30], data[:40] + b"\xff\xff" + data[42:], lying):
        assert told(unpacked("a.zip", damaged)) == {"a.zip": "the zip archive is damaged or cut short"}


def test_a_member_that_cannot_be_unpacked_safely_is_named():
    locked = bytearray(zipped({"a.csv": b"x", "b.csv": b"y"}))
    locked[locked.index(b"PK\x01\x02") + 8] |= 1
    assert told(unpacked("a.zip", bytes(locked))) == {
        "a.zip/a.csv": "it is locked with a password: unpack it first",
        "a.zip/b.csv": b"y",
    }
    assert "deflate" in told(unpacked("a.zip", zipped({"a.csv": b"x"}, zipfile.ZIP_BZIP2)))["a.zip/a.csv"]


def test_a_pipe_and_a_link_that_leads_in_a_circle_are_named_and_not_followed(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "loop").symlink_to(tmp_path)
    assert list(told(listed([tmp_path])).values()) == ["it cannot be opened as a plain file"] * 2
