"""`algorithms NAME`, and the headings in `--help`."""

import re

import pytest
from typer.testing import CliRunner

import graphstore
from graphstore.cli.app import app


def output(*arguments):
    done = CliRunner().invoke(app, arguments, terminal_width=200)
    assert done.exit_code == 0, done.output
    return done.stdout


@pytest.mark.parametrize("row", graphstore.catalogue(), ids=lambda row: row.name)
def test_every_name_is_explained(row):
    text, problem = output("algorithms", row.name), graphstore.explain(row.name)
    assert text.startswith(f"{row.problem}: {row.finds}\n")
    assert problem.about
    assert problem.about in " ".join(text.split()).replace("- ", "-")
    assert f" {row.problem}" in text.partition("Example:")[2]
    listed = re.findall(r"(?m)^  --([\w-]+)", text)
    assert listed == [name.replace("_", "-") for name in problem.needs + problem.takes]


@pytest.mark.parametrize("command", ["load", "run"])
def test_no_heading_has_more_options_than_a_reader_takes_in(command):
    sections = output(command, "--help").split("\n\n")
    sizes = [len(re.findall(r"(?m)^  -", section)) for section in sections]
    assert max(sizes) <= 12 < 30 <= sum(sizes)
