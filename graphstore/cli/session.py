"""What surrounds every command: its store, its progress bar, its notes and its errors."""

import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

import typer

from graphstore._api.store import GraphStore
from graphstore._common.messages import Progress, logger, no_progress, printable, quoted
from graphstore._storage.format.names import decoded, is_plain_text
from graphstore._storage.graphs import registry, scans
from graphstore.cli.wording import for_the_shell
from graphstore.errors import GraphStoreError, NodeNotFoundError, UsageError


def opened(db: str, timeout: float) -> GraphStore:
    return GraphStore(db, timeout=timeout, create=False)


@contextmanager
def opened_for_nodes(db: str, graph: str, timeout: float) -> Iterator[GraphStore]:
    """As `opened`. Whoever types a node's label, such as a station's name, is told its node."""
    with opened(db, timeout) as store:
        try:
            yield store
        except NodeNotFoundError as error:
            if isinstance(error._node, str) and is_plain_text(error._node):
                graph_id = registry.named(store._db, graph).id
                node = scans.node_labelled(store._db, graph_id, str(error._node))
                if node is not None:
                    error.args = (f"{error}\nNode {quoted(decoded(node))} has that in its data",)
            raise


def tell(kind: str, message: object) -> None:
    lines = map(printable, for_the_shell(str(message)).split("\n"))
    print(f"{kind}: " + "\n".join(lines), file=sys.stderr)


class _NotePrinter(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell("Note", record.getMessage())


def reported(command: Callable[..., None]) -> Callable[..., None]:
    """Show the library's warnings as notes, and its errors as a message and an exit code."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        notes = _NotePrinter()
        logger.addHandler(notes)
        try:
            command(**arguments)
            sys.stdout.flush()
        except typer.Exit:
            raise
        except BrokenPipeError:
            _drop_output()
        except KeyboardInterrupt:
            print("Interrupted.", file=sys.stderr)
            raise typer.Exit(130) from None
        except Exception as error:
            if os.environ.get("GRAPHSTORE_DEBUG"):
                raise
            tell("Error", _message(error))
            raise typer.Exit(2 if isinstance(error, UsageError) else 1) from None
        finally:
            logger.removeHandler(notes)

    return run


def _message(error: Exception) -> str:
    if isinstance(error, GraphStoreError):
        return str(error)
    text = str(error).strip().rpartition("\n")[2]
    if isinstance(error, MemoryError) or "failed to map segment" in str(error):
        return "out of memory; the store is as it was"
    if isinstance(error, OSError) and error.errno:
        _drop_output()
        return f"cannot read or write: {os.strerror(error.errno)}"
    return f"unexpected {type(error).__name__}: {text}\nGRAPHSTORE_DEBUG=1 shows where it arose"


def _drop_output() -> None:
    """Python flushes standard output once more as it ends, which would fail aloud."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def progress_bar() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield no_progress
        return
    from rich import console, progress

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )

    def report(stage: str, done: int, total: int | None) -> None:
        if bar.tasks and bar.tasks[0].description != stage:
            bar.remove_task(bar.tasks[0].id)
        task = bar.tasks[0].id if bar.tasks else bar.add_task(stage, total=total)
        bar.update(task, completed=done, total=total)

    with bar:
        yield report
