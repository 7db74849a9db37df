import os
import stat
import struct
import zipfile

import pytest

from fastplan import InputError
from fastplan._core import files, limits

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions, links and pipes")


@pytest.fixture
def small_limit(monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", limits.Limit(1000, "bytes"))


def zipped(path, members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return path


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("text", ["1 1\n0 5\n", "Механический цех 一\n1 1\n"])
def test_decodes_unicode_with_or_without_a_mark(text, encoding, mark):
    assert files.decode((mark + text).encode(encoding)) == text


def test_a_legacy_code_page_spoils_only_its_own_letters():
    assert files.decode("é1 2".encode("cp1252")) == "\ufffd1 2"


def test_line_ends_become_line_feeds(tmp_path):
    (tmp_path / "f").write_bytes(b"a\r\nb\rc\n\x1a")
    assert files.read_text(tmp_path / "f") == "a\nb\nc\n"


def test_refuses_what_is_not_a_readable_text_file(tmp_path):
    (tmp_path / "binary").write_bytes(bytes(100))
    for path, cause in [
        (tmp_path / "absent", "absent: cannot read the file: no such file"),
        (tmp_path, "this is a folder"),
        (tmp_path / "binary", "the file is binary"),
        (0, "expected the path of a file, got int"),
        ("", "expected the path of a file"),
    ]:
        with pytest.raises(InputError, match=cause):
            files.read_text(path)


def test_a_denied_read_is_an_input_error(monkeypatch):
    def deny(*arguments):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(files, "open", deny, raising=False)
    with pytest.raises(InputError, match="secret: cannot read the file: permission denied"):
        files.read_text("secret")


def test_a_zip_is_known_by_content_and_its_clutter_is_ignored(tmp_path):
    members = {"shops/": "", "shops/a": "text", "__MACOSX/shops/._a": "x", "shops/.DS_Store": "x"}
    assert files.read_text(zipped(tmp_path / "shop.txt", members)) == "text"


@pytest.mark.parametrize("members", [{}, {"a": "1", "b": "2"}])
def test_a_zip_must_hold_one_file(tmp_path, members):
    with pytest.raises(InputError, match=f"holds {len(members)}"):
        files.read_text(zipped(tmp_path / "z", members))


def test_a_zip_that_cannot_be_unpacked_within_bounds_is_refused(tmp_path):
    with pytest.raises(InputError, match="unpack it first"):
        files.read_text(zipped(tmp_path / "z", {"a": "1"}, zipfile.ZIP_BZIP2))


def test_a_damaged_zip_is_refused_or_read_right(tmp_path):
    text = "1 2 3\n" * 50
    whole = zipped(tmp_path / "z", {"a": text}).read_bytes()
    for at in range(4, len(whole)):
        for damaged in whole[:at], whole[:at] + bytes([whole[at] ^ 0xFF]) + whole[at + 1 :]:
            (tmp_path / "z").write_bytes(damaged)
            try:
                found = files.read_text(tmp_path / "z")
            except InputError:
                continue
            assert found == text


@pytest.mark.usefixtures("small_limit")
def test_the_size_limit_holds_for_files_and_zips(tmp_path):
    (tmp_path / "big").write_bytes(b" " * 1001)
    with pytest.raises(InputError, match="1,001 bytes, but the limit is 1,000"):
        files.read_text(tmp_path / "big")
    path = zipped(tmp_path / "z", {"a": " " * 5000})
    with pytest.raises(InputError, match="unpacked: 5,000 bytes"):
        files.read_text(path)
    path.write_bytes(path.read_bytes().replace(struct.pack("<I", 5000), struct.pack("<I", 10)))
    with pytest.raises(InputError, match="damaged"):
        files.read_text(path)


@posix_only
@pytest.mark.usefixtures("small_limit")
def test_the_size_limit_holds_for_a_pipe():
    reader, writer = os.pipe()
    os.write(writer, b" " * 1001)
    os.close(writer)
    with pytest.raises(InputError, match="the limit is 1,000"):
        files.read_bytes(f"/dev/fd/{reader}")
    os.close(reader)


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path):
    def blocks():
        yield b"new"
        raise OSError(28, "No space left on device")

    path = tmp_path / "out"
    path.write_text("old")
    with pytest.raises(InputError, match="out: cannot write the file: no space"):
        files.write_whole(path, blocks())
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


@posix_only
def test_writing_keeps_permissions_and_links(tmp_path):
    path, link, ordinary = tmp_path / "out", tmp_path / "link", tmp_path / "ordinary"
    ordinary.touch()
    files.write_whole(path, [b"a"])
    assert path.stat().st_mode == ordinary.stat().st_mode
    path.chmod(0o640)
    link.symlink_to(path)
    files.write_whole(link, [b"b", b"c"])
    assert (link.is_symlink(), path.read_text(), stat.S_IMODE(path.stat().st_mode)) == (True, "bc", 0o640)


def test_checking_a_path_writes_nothing(tmp_path):
    files.check_writable(tmp_path / "out")
    with pytest.raises(InputError, match="there is no folder"):
        files.check_writable(tmp_path / "absent" / "out")
    with pytest.raises(InputError, match="this is a folder"):
        files.check_writable(tmp_path)
    assert not list(tmp_path.iterdir())
