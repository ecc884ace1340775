"""Writing a file whole or not at all."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import reduce
from operator import and_
from pathlib import Path

from graphstore import errors
from graphstore._common.messages import quoted_path
from graphstore._common.values import FilePath


def file_error(error: OSError, action: str, path: FilePath) -> errors.GraphStoreError:
    """Our error for a failure to `action` a file."""
    if isinstance(error, errors.GraphStoreError):
        return error
    reason = os.strerror(error.errno) if error.errno else str(error)
    message = f"cannot {action} {quoted_path(path)}: {reason}"
    if error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT):
        return errors.DiskFullError(f"{message} (the disk is full, or a size limit was reached)")
    missing = error.errno == errno.ENOENT
    return errors.MissingFileError(message) if missing else errors.FileAccessError(message)


@contextmanager
def new_file(target: FilePath, replace: bool, like: Path | None = None) -> Iterator[Path]:
    """Yield a path to write a file or a folder to; it takes the target's name once it is whole.

    From its first byte, nobody may read it who could not read `like`, or the file it replaces.
    """
    path = Path(os.path.realpath(target))

    def refuse_existing() -> None:
        if path.exists() and not path.is_file():
            raise errors.AlreadyExistsError(
                f"{quoted_path(target)} exists, and is not a plain file"
            )
        if path.exists() and not replace:
            raise errors.AlreadyExistsError(
                f"{quoted_path(target)} exists; `replace=True` overwrites it"
            )

    partial = path.with_name(f".{path.name[:50]}.{os.urandom(4).hex()}.partial")
    try:
        refuse_existing()
        if not path.parent.is_dir():
            raise errors.MissingFileError(f"there is no folder {quoted_path(path.parent)}")
        modes = [model.stat().st_mode & 0o666 for model in (like, path) if model and model.exists()]
        if modes:
            partial.touch(reduce(and_, modes) | 0o600, exist_ok=False)
        yield partial
        for written in partial.iterdir() if partial.is_dir() else [partial]:
            with written.open("rb+") as file:
                os.fsync(file.fileno())
        refuse_existing()
        if path.exists():
            partial.chmod(reduce(and_, modes, path.stat().st_mode & 0o666))
        partial.replace(path)
    except OSError as error:
        raise file_error(error, "write", target) from None
    finally:
        shutil.rmtree(partial, ignore_errors=True)
        with suppress(OSError):
            partial.unlink()
