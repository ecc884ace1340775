"""What surrounds every command: its store, its progress bar, its notes and its errors."""

import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps

import typer

from graphstore import GraphStore
from graphstore.cli.wording import for_the_shell
from graphstore.errors import GraphStoreError, NodeNotFoundError, UsageError
from graphstore.printing import printable

_LABELLED = """SELECT n.node FROM gs_nodes n, json_each(n.data) a
               WHERE n.graph = ? AND n.data NOT NULL AND a.value = ? COLLATE NOCASE LIMIT 1"""


def opened(db: str, timeout: float) -> GraphStore:
    return GraphStore(db, timeout=timeout, create=False)


@contextmanager
def opened_for_nodes(db: str, graph: str, timeout: float) -> Iterator[GraphStore]:
    """As `opened`. Whoever types a node's label, such as a station's name, is told its node."""
    with opened(db, timeout) as store:
        try:
            yield store
        except NodeNotFoundError as error:
            if isinstance(error.node, str):
                for (node,) in store.sql(_LABELLED, [graph, printable(error.node)]):
                    error.args = (f"{error}\nNode {node!r} has that in its data",)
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
    def run(**arguments: object) -> None:
        logger, notes = logging.getLogger("graphstore"), _NotePrinter()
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
def progress_bar() -> Iterator[Callable[[str, int, int | None], None]]:
    if not sys.stderr.isatty():
        yield lambda stage, done, total: None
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
