"""Compiled loops over arrays, each behind a plain Python function.

Nodes here are the numbers 0 to n - 1. The `.pyx` modules trust their input, release the GIL and
let Ctrl-C through. They are missing where the package was installed without a C compiler.
"""

import importlib
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from graphstore._common.messages import logger

MISSING = "graphstore was installed without its compiled kernels; reinstall it with a C compiler"


@cache
def available() -> bool:
    """Whether the kernels were compiled."""
    sources = Path(__file__).parent.glob("*.pyx")
    return all(find_spec(f"{__name__}.{source.stem}") for source in sources)


@cache
def say_once_why_slow() -> None:
    logger.warning("%s to run at full speed", MISSING)


@cache
def compiled(name: str) -> ModuleType:
    return importlib.import_module(f"{__name__}._{name}")


class OutOfRange(Exception):
    """A kernel cannot answer exactly for these weights. The classes can."""


class CycleFound(Exception):
    """A cycle stopped a kernel. `args[0]` lists its nodes."""


class NegativeCycleFound(CycleFound):
    """The cycle's weights add up to less than zero."""


class OddCycleFound(CycleFound):
    """The cycle has an odd number of nodes."""
