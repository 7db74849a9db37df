"""Reading files within the size limit, and writing them whole or not at all."""

import codecs
import io
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, TypeAlias

from fastplan._core import limits
from fastplan._core.errors import InputError

FilePath: TypeAlias = str | os.PathLike[str]

_BLOCK = 2**20
_ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),  # first, because it starts with UTF-16's mark
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def path_name(path: FilePath) -> str:
    """The path as messages show it."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path: expected the path of a file, got {type(path).__name__}")
    name = os.fsdecode(path)
    if not name or "\0" in name:
        raise InputError(f"path: expected the path of a file, got {name!r}")
    return name


def read_text(path: FilePath) -> str:
    """The text of a file, or of the one file in a zip, with every line end turned into a line feed."""
    source = path_name(path)
    return text_in(unpacked(read_bytes(path), source), source)


def unpacked(data: bytes, source: str) -> bytes:
    """The one file in a zip, or else the data as it is."""
    return _unzip(data, source) if data.startswith(_ZIP_MARKS) else data


def text_in(data: bytes, source: str) -> str:
    text = decode(data).rstrip("\x1a")  # the end-of-file mark of DOS
    if "\0" in text:
        raise InputError(f"{source}: expected text in UTF-8 or UTF-16, or a zip of it, but the file is binary")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def read_bytes(path: FilePath) -> bytes:
    source = path_name(path)
    with opened(path) as file:
        limits.FILE_BYTES.check(os.fstat(file.fileno()).st_size, source)
        return _read_within_limit(file, source)


@contextmanager
def opened(path: FilePath) -> Iterator[IO[bytes]]:
    """A file of any size, to be read piece by piece."""
    source = path_name(path)
    if os.path.isdir(source):
        raise InputError(f"{source}: expected a file, but this is a folder")
    with _refusing("read", source), open(source, "rb") as file:
        yield file


def decode(data: bytes) -> str:
    """UTF-8 or UTF-16, with or without a mark.

    Bytes of any other encoding become U+FFFD: harmless in a comment, and never taken for a number or a known name.
    """
    return data.decode(unicode_encoding(data), errors="replace").lstrip("\ufeff")


def check_writable(path: FilePath) -> None:
    """Refuse now a path that `write_whole` would refuse after long work."""
    with _draft_of(path):
        pass


def write_whole(path: FilePath, blocks: Iterable[bytes]) -> None:
    """Write the blocks to a file. If anything fails, what was at the path stays as it was."""
    with _draft_of(path) as (file, target):
        with suppress(OSError):  # a new file, or a file system without permissions
            os.chmod(file.name, stat.S_IMODE(target.stat().st_mode))
        file.writelines(blocks)
        file.flush()
        os.fsync(file.fileno())
        file.close()
        os.replace(file.name, target)


@contextmanager
def _draft_of(path: FilePath) -> Iterator[tuple[IO[bytes], Path]]:
    """A temporary file beside the target, so that renaming it is atomic."""
    name = path_name(path)
    with _refusing("write", name):
        target = Path(os.path.realpath(name))  # write through a link, and keep the link
        if not target.parent.is_dir():
            raise InputError(f"{name}: cannot write the file: there is no folder {os.path.dirname(name) or '.'}")
        if name.endswith(("/", os.sep)) or (target.exists() and not target.is_file()):
            raise InputError(f"{name}: cannot write the file: this is a folder or a device")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{name}: cannot write the file: it is read-only")
        draft = target.with_name(f".fastplan-{os.urandom(8).hex()}.tmp")
        try:
            with open(draft, "xb") as file:  # unlike tempfile's files, this one follows the umask
                yield file, target
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def _refusing(action: str, name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{name}: cannot {action} the file: {(error.strerror or str(error)).lower()}") from None


def _read_within_limit(file: IO[bytes], source: str) -> bytes:
    """Counts what arrives, because a pipe states no size and a zip may state a false one."""
    data = io.BytesIO()
    while block := file.read(_BLOCK):
        limits.FILE_BYTES.check(data.tell() + len(block), source)
        data.write(block)
    return data.getvalue()


def _unzip(data: bytes, source: str) -> bytes:
    import zipfile
    import zlib

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if not _is_clutter(member.filename)]
            if len(members) != 1:
                raise InputError(f"{source}: expected a zip of one file, but it holds {len(members):,}")
            member = members[0]
            # zipfile unpacks the other methods with no bound on memory.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) or member.flag_bits & 1:
                raise InputError(f"{source}: expected an ordinary (deflated) zip with no password; unpack it first")
            limits.FILE_BYTES.check(member.file_size, f"{source}, unpacked")
            with archive.open(member) as file:
                return _read_within_limit(file, f"{source}, unpacked")
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OverflowError, ValueError) as error:
        raise InputError(f"{source}: the zip is damaged or cut off ({error})") from None


def _is_clutter(member: str) -> bool:
    """A folder, or a file that macOS adds to a zip."""
    parts = member.replace("\\", "/").split("/")
    return "__MACOSX" in parts or parts[-1] in ("", ".DS_Store") or parts[-1].startswith("._")


def unicode_encoding(data: bytes) -> str:
    """The form of Unicode that the data has, if it has any."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # In UTF-16 every digit, space and line end has a zero byte, always on the same side. UTF-8 text has none.
    head = data[:_BLOCK]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) // 100:
        return "utf-8"
    return "utf-16-be" if even > odd else "utf-16-le"
