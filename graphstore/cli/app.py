"""The commands, in the order of the help text."""

from typing import Annotated

import typer

from graphstore import __version__, has_kernels
from graphstore.cli import (
    algorithms,
    exporting,
    loading,
    reading,
    routing,
    running,
    stats,
    upkeep,
    views,
)
from graphstore.cli.options import CommandWithHeadings
from graphstore.cli.session import reported

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)

_DASHED = (reading.sql, routing.path)  # An argument may be a negative node, or an SQL comment.

for _command in (
    loading.load,
    running.run,
    reading.sql,
    routing.path,
    routing.index,
    views.view,
    loading.remove,
    reading.graphs,
    stats.stats,
    reading.views,
    reading.results,
    algorithms.algorithms,
    reading.show,
    running.verify,
    running.refresh,
    exporting.export,
    exporting.plot,
    loading.generate,
    loading.unfollow,
    upkeep.drop,
    upkeep.check,
    upkeep.backup,
    upkeep.vacuum,
):
    _settings = {"ignore_unknown_options": _command in _DASHED}
    app.command(cls=CommandWithHeadings, context_settings=_settings)(reported(_command))


def keep_only(names: list[str]) -> None:
    """Forget the other commands, if these are some. Typer takes a millisecond to build each."""
    known = app.registered_commands
    asked = [command for command in known if getattr(command.callback, "__name__", "") in names]
    app.registered_commands = asked or known


def _version(asked: bool) -> None:
    if asked:
        state = "compiled" if has_kernels() else "not compiled, so the slower classes run"
        print(f"graphstore {__version__} (kernels {state})")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
def _graphstore(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_version,
            is_eager=True,
            help="Show the version, and whether the kernels are compiled.",
        ),
    ] = False,
) -> None:
    """A graph database in one SQLite file.

    \b
    Example:
      graphstore load city.db roads roads.csv
      graphstore run city.db roads sssp --source 1 --name from_1
      graphstore sql city.db "SELECT max(distance) FROM gs_distances"
    """
