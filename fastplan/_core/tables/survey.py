"""What calamine does not tell about a workbook: the memory that a sheet would take, and the cells that it blurs.

It holds a sheet as a full rectangle, with a copy of each shared text, so a small file could ask for terabytes.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TypeAlias
from xml.parsers import expat

from fastplan._core import limits
from fastplan._core.errors import InputError

_Attributes: TypeAlias = dict[str, str]

_DATE_AND_TIME_FORMAT = "22"  # the one that Excel has built in
_LITERAL = re.compile(r'"[^"]*"|\[[^]]*]?|\\.')
_DIGITS = "0123456789"


@dataclass
class Sheet:
    """Rows and columns count from 0."""

    height: int = 0
    width: int = 0
    filled: int = 0
    text_length: int = 0
    unreadable: dict[tuple[int, int], str] = field(default_factory=dict)
    showing_time: list[tuple[int, int]] = field(default_factory=list)  # cells whose format has hours
    merged: list[tuple[int, int, int]] = field(default_factory=list)  # top row, bottom row and column


class Survey:
    def __init__(self, data: bytes, source: str) -> None:
        self._source = source
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        members = self._archive.infolist()
        self._members = {member.filename.replace("\\", "/").lower(): member for member in members}
        self._check_size(members)
        self.sheet_parts = self._sheet_parts()
        self._text_lengths = self._shared_text_lengths()
        self._time_styles = self._styles_with_time()

    def sheet(self, name: str) -> Sheet:
        scan = _SheetScan(self._text_lengths, self._time_styles)
        self._parse(self.sheet_parts[name], scan.start, scan.text, scan.end)
        return scan.sheet

    def _check_size(self, members: list[zipfile.ZipInfo]) -> None:
        limits.FILE_BYTES.check(sum(member.file_size for member in members), f"{self._source}, unpacked")
        if len(self._members) < len(members):
            raise ValueError("two of its parts have one name")
        for member in members:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) or member.flag_bits & 1:
                raise InputError(f"{self._source}: expected an ordinary workbook with no password")
            # zipfile stops at the stated size but calamine does not, so look for a byte beyond it.
            stated, member.file_size = member.file_size, member.file_size + 1
            with self._archive.open(member) as part:
                if sum(map(len, iter(lambda: part.read(2**20), b""))) != stated:
                    raise ValueError("a part has another size than it states")

    def _sheet_parts(self) -> dict[str, str]:
        targets = {
            link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"])).lstrip("/")
            for tag, link in self._elements("xl/_rels/workbook.xml.rels")
            if tag == "Relationship"
        }
        parts = {}
        for tag, sheet in self._elements("xl/workbook.xml"):
            if tag == "sheet":
                (link,) = (value for key, value in sheet.items() if key.rpartition(":")[2] == "id")
                if sheet["name"] in parts:
                    raise ValueError("two of its sheets have one name")
                parts[sheet["name"]] = targets[link]
        return parts

    def _shared_text_lengths(self) -> list[int]:
        lengths = [0]  # first, what lies before any text

        def start(tag: str, attributes: _Attributes) -> None:
            if _local(tag) == "si":
                lengths.append(0)
            elif "uniqueCount" in attributes:  # room for that many is taken at once
                limits.SHEET_CELLS.check(int(attributes["uniqueCount"]), self._source)

        def text(piece: str) -> None:
            lengths[-1] += len(piece)

        if "xl/sharedstrings.xml" in self._members:
            self._parse("xl/sharedstrings.xml", start, text)
        return lengths[1:]

    def _styles_with_time(self) -> set[str]:
        formats, styles, section = {_DATE_AND_TIME_FORMAT}, [], ""
        for tag, attributes in self._elements("xl/styles.xml") if "xl/styles.xml" in self._members else ():
            if tag == "numFmt" and "h" in _LITERAL.sub("", attributes.get("formatCode", "")).lower():
                formats.add(attributes.get("numFmtId", ""))
            elif tag.endswith("Xfs"):
                section = tag
            elif tag == "xf" and section == "cellXfs":
                styles.append(attributes.get("numFmtId"))
        return {str(style) for style, number in enumerate(styles) if number in formats}

    def _elements(self, part: str) -> list[tuple[str, _Attributes]]:
        found: list[tuple[str, _Attributes]] = []

        def start(tag: str, attributes: _Attributes) -> None:
            if (local := _local(tag)) in ("Relationship", "sheet", "numFmt", "xf", "cellXfs", "cellStyleXfs"):
                found.append((local, attributes))
                limits.WORKBOOK_ITEMS.check(len(found), self._source)

        self._parse(part, start)
        return found

    def _parse(
        self,
        part: str,
        start: Callable[[str, _Attributes], None],
        text: Callable[[str], None] | None = None,
        end: Callable[[str], None] | None = None,
    ) -> None:
        def refuse_doctype(*_: object) -> None:
            raise ValueError("it declares a document type")

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.CharacterDataHandler, parser.EndElementHandler = start, text, end
        parser.StartDoctypeDeclHandler = refuse_doctype
        with self._archive.open(self._members[part.lower()]) as file:
            while block := file.read(2**20):
                parser.Parse(block, False)
        parser.Parse(b"", True)


class _SheetScan:
    def __init__(self, text_lengths: list[int], time_styles: set[str]) -> None:
        self.sheet = Sheet()
        self._text_lengths, self._time_styles = text_lengths, time_styles
        self._row = self._column = self._last_row = -1
        self._cell: _Attributes = {}
        self._value = self._tag = ""
        self._has_formula = self._has_value = False

    def start(self, tag: str, attributes: _Attributes) -> None:
        self._tag = tag = _local(tag)
        if tag == "c":
            self._cell, self._value, self._has_formula, self._has_value = attributes, "", False, False
            reference = attributes.get("r")
            self._row, self._column = _position(reference) if reference else (self._last_row, self._column + 1)
        elif tag in ("v", "is"):
            self._has_value = True
        elif tag == "f":
            self._has_formula = True
        elif tag == "row":
            self._last_row, self._column = int(attributes.get("r", self._last_row + 2)) - 1, -1
        elif tag == "mergeCell":
            corners = attributes["ref"].split(":")
            (top, column), (bottom, _) = _position(corners[0]), _position(corners[-1])
            self.sheet.merged.append((top, bottom, column))

    def text(self, piece: str) -> None:
        if self._tag == "v":
            self._value += piece

    def end(self, tag: str) -> None:
        self._tag = ""
        if not (self._has_value or self._has_formula) or _local(tag) != "c":
            return
        sheet, kind, place = self.sheet, self._cell.get("t"), (self._row, self._column)
        sheet.filled += 1
        sheet.height, sheet.width = max(sheet.height, self._row + 1), max(sheet.width, self._column + 1)
        if kind == "s" and self._value:
            sheet.text_length += self._text_lengths[int(self._value)]
        elif kind == "e":
            sheet.unreadable[place] = f"the error {self._value}"
        elif self._has_formula and not self._value and kind not in ("str", "inlineStr"):
            sheet.unreadable[place] = "a formula that was never calculated"
        elif self._cell.get("s") in self._time_styles:
            sheet.showing_time.append(place)


def _local(tag: str) -> str:
    return tag.rpartition(":")[2] if ":" in tag else tag


def _position(reference: str) -> tuple[int, int]:
    """The row and column of such as "C7"."""
    letters = reference.rstrip(_DIGITS)
    row = int(reference[len(letters) :]) - 1
    if row < 0:
        raise ValueError(f"there is no cell {reference}")
    return row, _column(letters)


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"there is no column {letters[:10]}")
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1
