"""The command that lists what can be run, or explains one problem."""

import shlex
import textwrap
from collections.abc import Mapping
from typing import Annotated, get_type_hints

from graphstore import Row, catalogue, explain
from graphstore.cli import options as shared
from graphstore.cli.options import Format, argument
from graphstore.cli.printing import print_outcome, print_rows
from graphstore.cli.running import names_starting, run
from graphstore.cli.wording import for_the_shell

_WIDTH = 96


def algorithms(
    name: Annotated[
        str | None, argument("NAME", "A problem to explain.", autocompletion=names_starting)
    ] = None,
    format: shared.OutputFormat = Format.table,
) -> None:
    """List what `run` can run, or explain one problem.

    \b
    Example:
      graphstore algorithms pagerank
    """
    if name is None:
        rows = catalogue()
        print_rows(rows.columns, rows, format)
    else:
        problem = explain(name)
        print_outcome(_explanation(problem), dict(problem), format)


def example_command(problem: Row) -> str:
    keywords = dict(problem.example)
    words = ["graphstore", "run", "city.db", keywords.pop("graph"), problem.problem]
    for keyword, given in keywords.items():
        for value in given if isinstance(given, list) else [given]:
            text = f'"{value}"' if "'" in str(value) else shlex.quote(str(value))
            words += [flag_for(keyword), text]
    return " ".join(words)


def flag_for(keyword: str) -> str:
    return for_the_shell(f"`{keyword}=`")


def _explanation(problem: Row) -> str:
    helps = _option_helps()
    options = {flag_for(k): f"{helps[k]} Required." for k in problem.needs}
    options |= {flag_for(k): helps[k] for k in problem.takes}
    ways = {
        row.name: f"{row.time}, {'compiled' if row.kernel == 'yes' else 'as a class only'}"
        for row in catalogue()
        if row.problem == problem.problem and row.time
    }
    parts = [
        f"{problem.problem}: {problem.finds}",
        textwrap.fill(f"{problem.about} The rows go to {' and '.join(problem.views)}.", _WIDTH),
        _listing("Options", options),
        _listing("Algorithms", ways),
        f"Example:\n  {example_command(problem)}",
    ]
    return "\n\n".join(filter(None, parts))


def _option_helps() -> dict[str, str]:
    """What `run --help` says of each keyword."""
    hints = get_type_hints(run, include_extras=True)
    return {name: hint.__metadata__[0].help for name, hint in hints.items() if name != "return"}


def _listing(title: str, entries: Mapping[str, str]) -> str:
    width = max(map(len, entries), default=0)
    lines = [f"  {name:{width}}  {text}" for name, text in entries.items()]
    return "\n".join([f"{title}:", *lines]) if lines else ""
