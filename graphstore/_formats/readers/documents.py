"""What GraphML, GML and Pajek share: NetworkX parses the whole document in memory."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import ModuleType

from graphstore._common.messages import require
from graphstore._formats.text.source import InputFile
from graphstore.errors import GraphStoreError, LoadError

MAX_DOCUMENT = 1 << 30


def read_document(source: InputFile, blocks: Iterable[bytes]) -> bytes:
    data = bytearray()
    for block in blocks:
        data += block
        if len(data) > MAX_DOCUMENT:
            raise LoadError(
                f"{source.label} is over {MAX_DOCUMENT >> 30} GB, the limit for its format; "
                "save its edges as CSV"
            )
    return bytes(data)


@contextmanager
def parsing(source: InputFile, name: str) -> Iterator[ModuleType]:
    """Yield NetworkX, whose parsers fail on a malformed file with errors of any type."""
    networkx = require("networkx", "networkx", f"reading {name}")
    try:
        with warnings.catch_warnings(action="ignore"):
            yield networkx
    except (GraphStoreError, MemoryError):
        raise
    except RecursionError:
        raise LoadError(f"{source.label} is nested too deeply to be {name}") from None
    except Exception as error:
        cause = str(error)[:200].partition("\n")[0] or type(error).__name__
        raise LoadError(f"{source.label} is not valid {name}: {cause}") from None
