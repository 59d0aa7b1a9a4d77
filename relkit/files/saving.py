"""Writing a text file without losing one that is already there."""

from __future__ import annotations

import os
import shutil
import tempfile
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
