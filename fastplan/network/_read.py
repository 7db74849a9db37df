"""Reading a network from a file whose content tells its format."""

from dataclasses import replace

from fastplan._core.errors import InputError
from fastplan._core.files import FilePath, path_name, read_bytes, unpacked
from fastplan.network._network import Network


def read(path: FilePath, *, encoding: str | None = None) -> Network:
    """Read a task table or an arc list (text or xlsx), or a PSPLIB or Patterson file. Text may be zipped.

    A file's content decides its format, and docs/network-files.md describes each.
    `encoding` names that of a text file which is not in UTF-8, UTF-16, Windows-1251 or Windows-1252.

    Raises one `InputError` for all the faults of a table, each with its file, row and column.
    """
    from fastplan._core.tables.encoding import check_encoding, decode_all
    from fastplan._core.tables.workbook import Workbook, is_workbook
    from fastplan.network._formats import detection

    source = path_name(path)
    check_encoding(encoding)
    data = read_bytes(path)
    if is_workbook(data, source):
        network = detection.from_workbook(Workbook(data, source))
    else:
        network = detection.from_text(decode_all({source: unpacked(data, source)}, encoding)[source], source)
    if not network.activity_count:
        raise InputError(f"{source}: expected tasks or arcs, but there are none")
    return replace(network, _source=source)
