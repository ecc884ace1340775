"""Rewrites the generated parts of the manual: `make docs`."""

import json
import re
import textwrap
from pathlib import Path

from typer.testing import CliRunner

import graphstore
from docs import reference
from graphstore._storage.format import migrate, schema
from graphstore.cli.algorithms import example_command, flag_for
from graphstore.cli.app import app

DOCS = Path(__file__).parent


def _output(*arguments):
    return CliRunner().invoke(app, arguments, prog_name="graphstore", terminal_width=100).stdout


def commands():
    names = [command.callback.__name__ for command in app.registered_commands]
    return "\n".join(f"## {name}\n\n```text\n{_output(name, '--help')}```\n" for name in names)


def catalogue():
    lines = ["| Problem | Algorithm | Class | Time | Kernel | View |", "|---|---|---|---|---|---|"]
    for row in json.loads(_output("algorithms", "--format", "json")):
        problem = f"`{row['name']}`: {row['finds']}" if row["name"] == row["problem"] else ""
        names = [f"`{row[key]}`" if row["class"] else "" for key in ("name", "class")]
        view = f"`{row['view']}`" if problem else ""
        lines.append(f"| {' | '.join([problem, *names, row['time'] or '', row['kernel'], view])} |")
    return "\n".join(lines) + "\n"


def problems():
    parts = []
    for name in dict.fromkeys(row.problem for row in graphstore.catalogue()):
        problem = graphstore.explain(name)
        needs, takes = ([f"`{flag_for(k)}`" for k in ks] for ks in (problem.needs, problem.takes))
        facts = [f"The rows go to {' and '.join(f'`{view}`' for view in problem.views)}."]
        facts += [f"It needs {' and '.join(needs)}."] * bool(needs)
        facts += [f"It takes {', '.join(takes)}."] * bool(takes)
        prose = textwrap.fill(" ".join([problem.about, *facts]), 110, break_on_hyphens=False)
        parts.append(f"### {name}\n\n{prose}\n\n```sh\n{example_command(problem)}\n```\n")
    return "\n".join(parts)


def headlines():
    """The table of performance.md, without its column for memory."""
    page = (DOCS / "performance.md").read_text(encoding="utf-8")
    table = page.partition("<!-- headlines -->")[2].partition("<!-- end -->")[0].strip()
    return re.sub(r"(?m)[^|\n]*\|$", "", table) + "\n"


PARTS = {
    "../README.md": [headlines],
    "cli.md": [commands],
    "algorithms.md": [catalogue, problems],
    "api.md": [reference.api],
    "api-modules.md": [reference.modules],
    "errors.md": [reference.errors],
}


def pages():
    """Each page that has a generated part, with the text that it should have."""
    for name, parts in PARTS.items():
        text = (DOCS / name).read_text(encoding="utf-8")
        for part in parts:
            before, opening, rest = text.partition(f"<!-- {part.__name__} -->\n")
            text = f"{before}{opening}\n{part()}\n{rest[rest.index('<!-- end -->') :]}"
        yield DOCS / name, text


if __name__ == "__main__":
    (migrate.scripts() / "current.sql").write_text(schema.script(), encoding="utf-8")
    for page, text in pages():
        page.write_text(text, encoding="utf-8")
