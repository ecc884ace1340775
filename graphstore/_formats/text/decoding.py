"""Text in any encoding and with any line ends, as blocks of whole lines in UTF-8."""

import codecs
import re
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from graphstore._common.messages import quoted
from graphstore.errors import LoadError, UsageError

BLOCK_BYTES = 1 << 22
MAX_LINE = 1 << 22

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)

# Western code pages look alike to a detector, so they are tried first, the commonest first.
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
# A few short names fit many pages, so the detector may choose only among those in real use.
_OTHER_PAGES = [
    *(f"cp{page}" for page in (*range(1250, 1259), 850, 866, 874, 932, 949)),
    *("big5", "euc_jp", "gb18030", "iso8859_2", "koi8_r", "mac_roman"),
]
_COMMON_SIGNS = "\xa0\xa3\xa7\xab\xb0\xb7\xbb\xd7\u2013\u2014\u2018\u2019\u201c\u201d\u2026\u20ac"

UNDECODED = re.compile("[\udc80-\udcff]")
"""Matches a byte that is not UTF-8, in text that `as_text` returned."""


def as_text(block: bytes) -> str:
    return block.decode(errors="surrogateescape")


def as_block(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


def count_lines(block: bytes) -> int:
    """Several times faster than `bytes.count`, and it releases the GIL."""
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))


def marked_encoding(head: bytes) -> str | None:
    """What a byte-order mark says, or the zero bytes of UTF-16 without one."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 16 and min(even, odd) <= max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


class TextStream:
    """A byte that is not UTF-8, in a file that otherwise is, passes through to spoil its row."""

    def __init__(
        self, read: Callable[[int], bytes], head: bytes, label: str, encoding: str | None
    ) -> None:
        self._read, self._label = read, label
        self.encoding = _codec(encoding) if encoding else marked_encoding(head)
        self.guessed: str | None = None  # A line as it reads in a guessed encoding.
        self._decoder = self._decoder_for(self.encoding)
        self._lines = 0
        self._rest = self._whole_lines()
        self._first = next(self._rest, b"").removeprefix(codecs.BOM_UTF8)
        self._second = next(self._rest, b"")

    @cached_property
    def head(self) -> str:
        """The first block."""
        return as_text(self._first)

    @property
    def head_is_all(self) -> bool:
        return not self._second

    def blocks(self, start: int = 0) -> Iterator[bytes]:
        """Everything from this place in `head` onwards. It can be read once."""
        first = self._first[len(as_block(self.head[:start])) :]
        yield from filter(None, (first, self._second))
        yield from self._rest

    def lines(self) -> Iterator[tuple[int, str]]:
        lines = (line for block in self.blocks() for line in block.splitlines())
        return enumerate(map(as_text, lines), 1)

    def _whole_lines(self) -> Iterator[bytes]:
        pending, only_returns = b"", None
        while True:
            data = self._read(BLOCK_BYTES)
            more = data and self._read(1)
            pending += self._transcoded(data + more, final=not more)
            if only_returns is None:
                only_returns = b"\r" in pending[:-1] and b"\n" not in pending
            if only_returns:
                pending = pending.replace(b"\r", b"\n")
            if not more and (pending := pending.removesuffix(b"\x1a")):  # DOS ends a file so.
                pending += b"" if pending.endswith(b"\n") else b"\n"
            end = pending.rfind(b"\n") + 1
            if max(len(pending) - end, pending.find(b"\n")) > MAX_LINE:
                raise LoadError(
                    f"{self._label}, line {self._lines + 1}: a line is limited to "
                    f"{MAX_LINE >> 20} MB"
                )
            block, pending = pending[:end], pending[end:]
            if self.encoding is None and not block.isascii():
                self._settle_encoding(block)
                block, pending = self._transcoded(block), self._transcoded(pending)
            self._lines += count_lines(block)
            if block:
                yield block
            if not more:
                return

    def _decoder_for(self, encoding: str | None) -> codecs.IncrementalDecoder | None:
        return None if encoding in (None, "utf-8") else codecs.getincrementaldecoder(encoding)()

    def _transcoded(self, data: bytes, final: bool = False) -> bytes:
        try:
            return self._decoder.decode(data, final).encode() if self._decoder else data
        except UnicodeError as error:
            line = self._lines + 1 + data[: getattr(error, "start", 0)].count(b"\n")
            raise LoadError(
                f"{self._label}, line {line}: this is not {self.encoding} text; "
                "name the file's encoding with `encoding=`"
            ) from None

    def _settle_encoding(self, block: bytes) -> None:
        """Decide at the first block with more than ASCII, which all code pages share."""
        valid = block.decode(errors="ignore")
        broken = len(block) - len(valid.encode())
        if broken <= len(valid) - len(valid.encode("ascii", "ignore")):
            self.encoding = "utf-8"
            return
        lines = [line for line in block.splitlines() if not line.isascii()]
        self.encoding = _code_page(b"\n".join(lines)[:200_000])
        if self.encoding is None:
            raise LoadError(f"{self._label} is not UTF-8; name its encoding with `encoding=`")
        self.guessed = lines[0].decode(self.encoding, errors="replace")
        self._decoder = self._decoder_for(self.encoding)


def _codec(name: str) -> str:
    try:
        "".encode(name)
    except (LookupError, ValueError):
        raise UsageError(f"`encoding=`: there is no text encoding {quoted(name)}") from None
    return codecs.lookup(name).name.removesuffix("-sig")


def _code_page(sample: bytes) -> str | None:
    for page in _LATIN_PAGES:
        if _reads_as_latin(sample.decode(page, errors="replace")):
            return page
    from charset_normalizer import from_bytes

    matches = from_bytes(sample, cp_isolation=_OTHER_PAGES)
    return next((_codec(match.encoding) for match in matches), None)


def _reads_as_latin(text: str) -> bool:
    """Whether nearly all that is not ASCII looks like an accented letter in a word."""
    fine = odd = 0
    for match in re.finditer(r"[^\x00-\x7f]+", text):
        run, before = match.group(), text[match.start() - 1 : match.start()]
        if "\ufffd" in run:
            return False
        letters = all(sign.isalpha() or sign in _COMMON_SIGNS for sign in run)
        if letters and len(run) <= 3 and not (before.islower() and run[0].isupper()):
            fine += 1
        else:
            odd += 1
    return odd <= fine / 20
