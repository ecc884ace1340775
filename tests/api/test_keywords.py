"""Keywords are explicit, documented, and the same in Python, in the shell and in messages."""

import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest
import typer.main

import graphstore
from graphstore import GraphStore, generators
from graphstore._problems.catalogue import PROBLEMS
from graphstore.cli.app import app
from graphstore.cli.wording import for_the_shell
from graphstore.errors import UnknownOptionError

PACKAGE = Path(graphstore.__file__).parent
METHODS = [
    m for kind in (GraphStore, graphstore.Router) for m in vars(kind).values() if callable(m)
]
COMMANDS = typer.main.get_command(app).commands
FLAGS = {
    name: {flag for p in command.params for flag in (*p.opts, *p.secondary_opts)}
    for name, command in COMMANDS.items()
}


def keywords(method):
    return set(inspect.signature(method).parameters) - {"self"}


@pytest.mark.parametrize("name", ["load", "generate", "run", "export", "plot"])
def test_each_keyword_is_documented(name):
    method = getattr(GraphStore, name)
    assert set(re.findall(r":param (\w+):", method.__doc__)) == keywords(method) - {"progress"}


def test_a_mistyped_keyword_gets_the_nearest_one(store):
    for call, meant in [
        (lambda: store.load("g", [(1, 2)], weigth_col=3), "weight_col"),
        (lambda: store.generate("g", "grid", sead=1), "seed"),
        (lambda: store.run("g", "sssp", sorce=1), "source"),
        (lambda: store.export("g.csv", graph="g", fromat="csv"), "format"),
        (lambda: store.plot("g", "g.png", titel="G"), "title"),
        (lambda: generators.grid(2, 2, wieghts=(1, 2)), "weights"),
    ]:
        with pytest.raises(UnknownOptionError, match=f"did you mean '{meant}'"):
            call()


def test_a_type_checker_rejects_a_mistyped_keyword():
    pytest.importorskip("mypy")
    Path("use.py").write_text(
        "from graphstore import GraphStore\n"
        "GraphStore('s.db').load('g', 'g.csv', weight_col=3)\n"
        "GraphStore('s.db').load('g', 'g.csv', weigth_col=3)\n"
    )
    check = [sys.executable, "-m", "mypy", "--follow-imports=silent", "use.py"]
    environment = {"MYPYPATH": str(PACKAGE.parent)}
    said = subprocess.run(check, capture_output=True, text=True, env=environment).stdout
    assert re.findall(r"use.py:(\d+): error: (Unexpected keyword)?", said) == [
        ("3", "Unexpected keyword")
    ]


def test_each_option_of_a_problem_is_a_keyword_and_a_flag():
    for problem in PROBLEMS.values():
        for option in (*problem.needs, *problem.takes):
            assert option.name in keywords(GraphStore.run), "add it to GraphStore.run"
            assert f"--{option.name.replace('_', '-')}" in FLAGS["run"], "add it to cli/running.py"


def test_messages_name_only_what_exists_and_the_library_names_no_flag():
    every_keyword = set().union(*map(keywords, METHODS))
    every_flag = set().union(*FLAGS.values())
    mentions = 0
    for file in PACKAGE.rglob("*.py"):
        if "cli" in file.parts or "algorithms" in file.parts:
            continue
        code = re.sub(r'(?s)""".*?"""|  # .*?\n', "", file.read_text())
        assert not re.search(r"[ \"]--[a-z]", code), file
        for mention, keyword in re.findall(r"(`([a-z_]+)=[^`]*`)", code):
            mentions += 1
            assert keyword in every_keyword, (file, mention)
            in_the_shell = for_the_shell(re.sub(r"\{.*\}", "1", mention)).split()[0]
            assert in_the_shell in every_flag, (file, mention)
    assert mentions > 60
