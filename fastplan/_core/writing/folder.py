"""Several files in one folder, written together or not at all."""

import os
import shutil
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from fastplan._core.errors import InputError
from fastplan._core.files import check_writable, write_whole


def write_folder(folder: str, files: Mapping[str, Iterable[bytes]]) -> None:
    """Makes the folder if need be, and leaves its other files alone. If anything fails, all stays as it was."""
    try:
        with ExitStack() as undo:
            if not os.path.isdir(folder):
                os.mkdir(folder)
                undo.callback(os.rmdir, folder)
            paths = {os.path.join(folder, name): blocks for name, blocks in files.items()}
            for path in paths:
                check_writable(path)
            targets = {Path(os.path.realpath(path)): blocks for path, blocks in paths.items()}  # links stay links
            drafts = {target: _draft(target, blocks, undo) for target, blocks in targets.items()}
            backups = [_swap_in(draft, target, undo) for target, draft in drafts.items()]
            undo.pop_all()
    except OSError as error:
        raise InputError(f"{folder}: cannot write the folder: {(error.strerror or str(error)).lower()}") from None
    for backup in backups:
        _remove(backup)


def _draft(target: Path, blocks: Iterable[bytes], undo: ExitStack) -> Path:
    draft = target.with_name(f".{target.name}-{os.urandom(8).hex()}.tmp")
    undo.callback(_remove, draft)
    write_whole(draft, blocks)
    with suppress(OSError):  # a new file, or a file system without permissions
        shutil.copymode(target, draft)
    return draft


def _swap_in(draft: Path, target: Path, undo: ExitStack) -> Path:
    """The old file is only set aside, because a later one may be locked, as Excel does with an open file."""
    backup = draft.with_suffix(".old")
    if target.exists():
        os.replace(target, backup)
        undo.callback(os.replace, backup, target)
    else:
        undo.callback(_remove, target)
    os.replace(draft, target)
    return backup


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
