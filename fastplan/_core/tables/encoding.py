"""The encoding of text files: Unicode where it fits, or else one Windows code page for them all."""

import re
from collections.abc import Mapping

from fastplan._core.errors import InputError
from fastplan._core.files import unicode_encoding
from fastplan._core.tables.garbling import doubt_about

_SAVE = "save the file as UTF-8"
_NAME = "name its encoding where that is an option, as in encoding='cp1250' or --encoding cp1250"
_ASCII = bytes(range(128))
_SAMPLE = 2**20
# Russian words are runs of high bytes, while a Western word has one here and there among ASCII letters.
_CYRILLIC_PAIR = re.compile(rb"[\xc0-\xff](?=[\xc0-\xff])")
_WESTERN_LETTER = rb"[\x8a\x8c\x8e\x9a\x9c\x9e\xc0-\xff]"  # the first six are Š, Œ and Ž
_WESTERN_PAIR = re.compile(_WESTERN_LETTER + rb"(?=[A-Za-z])|[A-Za-z](?=" + _WESTERN_LETTER + rb")")
_WESTERN_SIGNS = set("€£¥×÷½¼¾²³ºª¿¡Øø".encode("cp1252"))
_WESTERN_WORDS = set("àÀéÉèÈåÅäÄöÖüÜóáí".encode("cp1252"))  # letters that may stand alone


def check_encoding(encoding: object) -> None:
    try:
        if encoding is not None:
            "a".encode(encoding)  # type: ignore[arg-type]
    except (LookupError, TypeError, ValueError):
        raise InputError(f"encoding: expected the name of an encoding, such as 'cp1250', got {encoding!r}") from None


def decode_all(files: Mapping[str, bytes], encoding: str | None, *, has_option: bool = True) -> dict[str, str]:
    """Each file's text by its name, with line feeds for line ends. A byte-order mark overrules `encoding`.

    `has_option` is whether the user's call takes an encoding, so that a refusal may advise one.
    """
    check_encoding(encoding)
    advice = f"{_SAVE}, or {_NAME}" if has_option else _SAVE
    chosen = {source: _plain_choice(source, data, encoding) for source, data in files.items()}
    legacy = {source: files[source] for source, choice in chosen.items() if choice is None}
    page = _code_page(legacy, advice) if legacy else ""
    return {source: _decode(source, data, chosen[source] or page, advice) for source, data in files.items()}


def _plain_choice(source: str, data: bytes, named: str | None) -> str | None:
    """None for a file that needs a code page."""
    unicode = unicode_encoding(data)
    if unicode in ("utf-8-sig", "utf-16", "utf-32"):
        return unicode
    if named or unicode != "utf-8":
        return named or unicode
    if b"\0" in data:
        raise InputError(f"{source}: expected text, but the file is binary")
    try:
        data.decode()
    except UnicodeDecodeError:
        return unicode if _is_damaged_utf8(data) else None
    return unicode


def _is_damaged_utf8(data: bytes) -> bool:
    """Text in a code page is valid UTF-8 only here and there, by chance."""
    text = data.decode(errors="replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken > broken


def _code_page(files: Mapping[str, bytes], advice: str) -> str:
    lines = (line for data in files.values() for line in data.splitlines() if not line.isascii())
    sample = b"\n".join(lines)[:_SAMPLE]
    names, page = ", ".join(files), _cyrillic_or_western(sample)
    tried = page or "cp1252"
    if doubt := doubt_about(sample, tried):
        others = ", ".join(doubt.pages)
        raise InputError(
            f"{names}: {tried} gives {doubt.garbled!r}, so the encoding may be {others} or another; {advice}"
        )
    if page is None:
        word = next(word for word in re.findall(rb"[^\s,;]+", sample) if _differing(word))
        readings = " or ".join(map(repr, _readings(word[:40])))
        raise InputError(f"{names}: the encoding may be cp1251 or cp1252, which give {readings}; {advice}")
    return page


def _cyrillic_or_western(sample: bytes) -> str | None:
    cyrillic, western = len(_CYRILLIC_PAIR.findall(sample)), len(_WESTERN_PAIR.findall(sample))
    if cyrillic != western:
        return "cp1251" if cyrillic > western else "cp1252"
    # There are no words to go by, only single letters and signs.
    differing = _differing(sample)
    if differing <= _WESTERN_SIGNS:
        return "cp1252"
    return "cp1251" if not cyrillic and differing - _WESTERN_SIGNS - _WESTERN_WORDS else None


def _differing(data: bytes) -> set[int]:
    return {byte for byte in set(data.translate(None, _ASCII)) if len(_readings(bytes([byte]))) > 1}


def _readings(data: bytes) -> list[str]:
    return list(dict.fromkeys(data.decode(page, "replace") for page in ("cp1251", "cp1252")))


def _decode(source: str, data: bytes, encoding: str, advice: str) -> str:
    try:
        text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a")  # the last is the end-of-file mark of DOS
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{source}, row {row}: the encoding is not {encoding}; {advice}") from None
    if "\0" in text:
        raise InputError(f"{source}: expected text, but the file is binary")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
