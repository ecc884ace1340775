"""The entry point. It imports little, so that Ctrl-C is quiet from the first moment."""

import gc
import io
import os
import sys


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # NumPy starts faster, and none is used.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # NumPy reuses what Arrow frees.
    gc.set_threshold(200_000)  # Imports and rows make many objects, and hardly any garbage.
    sys.setswitchinterval(0.0005)  # A thread that imports must not hold up those that parse.
    if isinstance(sys.stdout, io.TextIOWrapper):
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        from graphstore.cli.app import app, keep_only

        keep_only(sys.argv[1:2])
        app(prog_name="graphstore")
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        gc.freeze()  # Spares the collections that the interpreter runs as it ends.
