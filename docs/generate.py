"""Rewrites the generated parts of the manual: `make docs`."""

import json
from pathlib import Path

from typer.testing import CliRunner

from graphstore._storage.format import migrate, schema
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


def pages():
    """Each page that has a generated part, with the text that it should have."""
    for name, part in (("cli.md", commands), ("algorithms.md", catalogue)):
        text = (DOCS / name).read_text(encoding="utf-8")
        before, opening, rest = text.partition(f"<!-- {part.__name__} -->\n")
        yield DOCS / name, before + opening + part() + rest[rest.index("<!-- end -->") :]


if __name__ == "__main__":
    (migrate.scripts() / "current.sql").write_text(schema.script(), encoding="utf-8")
    for page, text in pages():
        page.write_text(text, encoding="utf-8")
