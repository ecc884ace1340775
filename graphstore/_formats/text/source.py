"""An input file as a stream of bytes, whatever it is packed in."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import tempfile
import zipfile
import zlib
from contextlib import ExitStack
from functools import cached_property
from pathlib import PurePath
from typing import IO, Self

import pyarrow as pa

from graphstore._common.files import file_error
from graphstore._common.messages import quoted, quoted_path
from graphstore._common.values import FilePath
from graphstore._formats.text.decoding import TextStream
from graphstore.errors import GraphStoreError, LoadError

OTHER_WORKBOOK = "is a workbook, but no .xlsx; save it as that or as CSV, and load that"

_HEAD = 1 << 16
_PACKED_SUFFIXES = (".gz", ".bz2", ".xz", ".zst", ".zstd", ".zip")
_UNPACKING_ERRORS = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)
_PACKINGS = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\x00",
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",  # pzstd starts with a skippable frame.
    "zip": rb"PK(\x03\x04|\x05\x06)",
}
_DECOMPRESSORS = {"gzip": gzip, "bzip2": bz2, "xz": lzma}


class _PeekableStream(io.RawIOBase):
    """A stream whose first bytes can be seen without using them up. `size` counts those read."""

    def __init__(self, stream: IO[bytes] | IO[str]) -> None:
        self._stream, self.head, self.size = stream, b"", 0
        while len(self.head) < _HEAD and (more := self._next(_HEAD - len(self.head))):
            self.head += more
        self._unread = self.head

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1, /) -> bytes:
        if size < 0:
            return b"".join(iter(lambda: self.read(1 << 22), b""))
        data, self._unread = self._unread[:size], self._unread[size:]
        return data + self._next(size - len(data)) if len(data) < size else data

    def _next(self, size: int) -> bytes:
        data = self._stream.read(size)
        block = data.encode(errors="surrogateescape") if isinstance(data, str) else bytes(data)
        self.size += len(block)
        return block


class InputFile:
    """A path, "-" for standard input, or an open file. `label` names it in messages."""

    def __init__(self, given: FilePath | IO[bytes] | IO[str], encoding: str | None = None) -> None:
        self._given, self.encoding = given, encoding
        if isinstance(given, str | os.PathLike):
            self.name = os.fspath(given)
        else:
            self.name = str(getattr(given, "name", "a stream"))
        self.label = "standard input" if given == "-" else quoted_path(self.name)
        self.packings: list[str] = []
        self.size: int | None = None
        self._on_disk: IO[bytes] | None = None  # The file, where it has a `size`.
        self.workbook: IO[bytes] | None = None  # The file, if it is one, which stays packed.
        self._inner_name = self.name
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        try:
            self._open()
        except BaseException as error:
            self._stack.close()
            raise self._explained(error) from None
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    @property
    def head(self) -> bytes:
        """The first 64 KB, unpacked."""
        return self._stream.head

    @property
    def suffix(self) -> str:
        suffixes = [part.lower() for part in PurePath(self._inner_name).suffixes]
        return next((part for part in reversed(suffixes) if part not in _PACKED_SUFFIXES), "")

    @property
    def position(self) -> int:
        """How much of `size` has been read."""
        return self._on_disk.tell() if self._on_disk else 0

    @property
    def packed_size(self) -> int:
        """The file's size, or as much of that as a stream has given."""
        return self.size or self._outermost.size

    @cached_property
    def text(self) -> TextStream:
        return TextStream(self.read, self.head, self.label, self.encoding)

    @property
    def decoded(self) -> TextStream | None:
        """`text`, if the file was read as text."""
        return self.__dict__.get("text")

    def read(self, size: int) -> bytes:
        try:
            return self._stream.read(size)
        except Exception as error:
            raise self._explained(error) from None

    def seekable(self) -> IO[bytes]:
        """The unpacked content as a file that can seek: a temporary copy, if need be."""
        if self._on_disk and not self.packings:
            self._on_disk.seek(0)
            return self._on_disk
        copy = self._stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        try:
            while data := self.read(1 << 22):
                copy.write(data)
            copy.seek(0)
        except OSError as error:
            raise file_error(error, "write a temporary copy of", self.name) from None
        return copy

    def _open(self) -> None:
        file = sys.stdin.buffer if self._given == "-" else self._given
        if isinstance(file, str | os.PathLike):
            file = self._stack.enter_context(open(self.name, "rb"))  # noqa: SIM115
            self.size = os.fstat(file.fileno()).st_size if file.seekable() else None
            self._on_disk = file if self.size else None
        elif isinstance(file, io.TextIOBase):
            self.encoding = "utf-8"
        self._stream = self._outermost = _PeekableStream(file)
        while packing := next((p for p, m in _PACKINGS.items() if re.match(m, self.head)), None):
            if len(self.packings) == 2:
                raise LoadError(f"{self.label} is compressed more than twice; unpack it first")
            try:
                unpacked = self._unpacked(packing)
            finally:
                self.packings += [packing] * (self.workbook is None)
            if unpacked is None:
                return
            self._stream = _PeekableStream(self._stack.enter_context(unpacked))

    def _unpacked(self, packing: str) -> IO[bytes] | pa.NativeFile | None:
        if packing == "zstd":
            return pa.CompressedInputStream(pa.PythonFile(self._stream, "r"), "zstd")
        if packing in _DECOMPRESSORS:
            return _DECOMPRESSORS[packing].open(self._stream)
        archive = self._stack.enter_context(zipfile.ZipFile(file := self.seekable()))
        names = [
            name
            for name in archive.namelist()
            if not re.search(r"/$|^__MACOSX/|(^|/)\.DS_Store$", name)
        ]
        if "xl/workbook.xml" in names:
            self.workbook = file
            return None
        if {"[Content_Types].xml", "content.xml", "Index/Document.iwa"} & set(names):
            raise LoadError(f"{self.label} {OTHER_WORKBOOK}")
        if len(names) != 1:
            listed = f" ({', '.join(map(quoted, names[:4]))})" if names else ""
            raise LoadError(
                f"{self.label} holds {len(names)} files{listed}; unzip it, and name one"
            )
        self._inner_name = names[0]
        return archive.open(names[0])

    def _explained(self, error: BaseException) -> BaseException:
        if isinstance(error, GraphStoreError):
            return error
        if self.packings and isinstance(error, (*_UNPACKING_ERRORS, OSError, ValueError)):
            return LoadError(
                f"{self.label} is a truncated or damaged {self.packings[-1]} file: {error}"
            )
        if isinstance(error, ValueError):
            return LoadError(f"cannot read {self.label}: {error}")
        return file_error(error, "read", self.name) if isinstance(error, OSError) else error
