"""Writing files without losing one that is already there."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import IO, TypeAlias

from relkit.errors import RelkitError

Target: TypeAlias = str | os.PathLike[str] | IO[str]


def save_text(text: str, target: Target, *, overwrite: bool) -> None:
    """Write UTF-8 to a path or an open text file. A failed write leaves the old file as it was."""
    if overwrite not in (True, False):
        raise RelkitError(f"overwrite must be True or False, but it is {overwrite!r:.60}.")
    if not isinstance(target, str | os.PathLike):
        try:
            target.write(text)
        except (AttributeError, OSError, TypeError, ValueError):
            raise RelkitError(
                f"Expected a path, or a file open for writing UTF-8 text, but got {target!r:.60}."
            ) from None
        return
    shown, content = os.fspath(target), text.encode()
    try:
        path = Path(os.path.expanduser(target))
        if path.is_dir():
            raise IsADirectoryError(0, "it is a folder")
        if overwrite and path.exists():
            _replace(path.resolve(), content)
        else:
            _create(path, content)
    except FileExistsError:
        raise RelkitError(
            f"{shown!r} already exists. Choose another name, or pass overwrite=True to replace it."
        ) from None
    except (OSError, ValueError) as error:
        raise RelkitError(
            f"Cannot write {shown!r}: {getattr(error, 'strerror', None) or error}. Name a file in "
            "a folder that exists and that you may change, and close it in other programs."
        ) from None


def save_folder(files: Mapping[str, bytes], folder: Path, *, overwrite: bool) -> None:
    """Write every file, named from `folder`, or none. One that is already the same is left."""
    try:
        changed = {name: data for name, data in files.items() if not _holds(folder / name, data)}
        for path in (folder / name for name in changed if os.path.lexists(folder / name)):
            if not overwrite:
                raise RelkitError(
                    f"{str(path)!r} already exists, so nothing was written. "
                    "Choose another name, or pass overwrite=True to replace it."
                )
            if not path.is_file() or not os.access(path, os.W_OK):
                raise PermissionError(0, f"{path.name} is read-only, or no ordinary file")
        _install(changed, folder)
    except (OSError, ValueError) as error:
        if isinstance(error, RelkitError):
            raise
        raise RelkitError(
            f"Cannot write in {str(folder)!r}: {getattr(error, 'strerror', None) or error}. "
            "Name a folder that you may change, and close its files in other programs."
        ) from None


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content


def _install(files: Mapping[str, bytes], folder: Path) -> None:
    with ExitStack() as new_folders:
        for parent in sorted({parent for name in files for parent in (folder / name).parents}):
            if not parent.is_dir():
                parent.mkdir()
                new_folders.callback(parent.rmdir)
        if files:
            with tempfile.TemporaryDirectory(dir=folder, prefix=".relkit-") as attic:
                _swap_in(files, folder, Path(attic))
        new_folders.pop_all()


def _swap_in(files: Mapping[str, bytes], folder: Path, attic: Path) -> None:
    """Old files wait in the attic until every new one is written, and return if one fails."""
    with ExitStack() as undo:
        for index, (name, content) in enumerate(files.items()):
            path = folder / name
            old = path.rename(attic / str(index)) if os.path.lexists(path) else None
            if old:
                undo.callback(old.replace, path)
            _create(path, content)
            undo.callback(path.unlink)
            if old and not old.is_symlink():
                shutil.copymode(old, path)
        undo.pop_all()


def _create(path: Path, content: bytes) -> None:
    file = path.open("xb")
    try:
        with file:
            file.write(content)
    except BaseException:
        path.unlink()
        raise


def _replace(path: Path, content: bytes) -> None:
    if not path.is_file() or not os.access(path, os.W_OK):
        raise PermissionError(0, "it is read-only, or no ordinary file")
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".relkit-") as folder:
        draft = Path(folder) / "draft"
        draft.write_bytes(content)
        shutil.copymode(path, draft)
        draft.replace(path)
