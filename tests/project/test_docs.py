"""The manual's examples run, its generated parts are current, and other tools read the views."""

import doctest
import json
import os
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from support import ROOT, needs_kernels

import graphstore
from docs import generate
from graphstore._problems import catalogue
from graphstore._storage.format.schema import VIEWS

README, CONTENTS = ROOT / "README.md", ROOT / "docs/index.md"
PAGES = [README, *sorted(ROOT.glob("docs/*.md"))]
PATH = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"

pytestmark = pytest.mark.skipif(sqlite3.sqlite_version_info < (3, 38), reason="needs ->> in SQL")


def examples(page):
    blocks = r"```(sh|console|pycon|sql)\n(.*?)```"
    return re.findall(blocks, page.read_text(encoding="utf-8"), re.DOTALL)


def commands_in(session):
    """Each command of a console block, with its output. It goes on within quotes, or after a \\."""
    return re.findall(r"""(?m)^\$ ((?:"[^"]*"|\\\n|[^"\n])*)\n((?:(?!\$ ).*\n)*)""", session)


def shell(code):
    environment = os.environ | {"PATH": PATH}
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    done = subprocess.run(["sh", "-ec", code], env=environment, **options)
    assert done.returncode == 0, done.stdout
    return done.stdout


def timeless(output):
    return re.sub(r"\d+\.\d+ s\b", "", output).split()


def run_examples(page):
    names = {}
    for language, code in examples(page):
        if language == "sh":
            shell(code)
        elif language == "console":
            assert commands_in(code), code
            for command, shown in commands_in(code):
                assert timeless(shell(command)) == timeless(shown), command
        elif language == "sql":
            with closing(sqlite3.connect("city.db")) as connection:
                graphstore.register(connection)
                assert connection.execute(code).fetchall(), code
        else:
            test = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
            assert not doctest.DocTestRunner().run(test, clear_globs=False).failed
            names = test.globs


@pytest.fixture(scope="module")
def after_the_contents(tmp_path_factory):
    """The page of contents makes the store that the other pages use."""
    folder = tmp_path_factory.mktemp("manual")
    shutil.copytree(ROOT / "examples", folder / "examples")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        run_examples(CONTENTS)
    return folder


@pytest.fixture
def _city(after_the_contents):
    shutil.copytree(after_the_contents, ".", dirs_exist_ok=True)


@needs_kernels
def test_the_readme():
    shutil.copytree(ROOT / "examples", "examples")
    run_examples(README)


@needs_kernels
@pytest.mark.usefixtures("_city")
@pytest.mark.parametrize(
    "page", [p for p in PAGES if examples(p) and p not in (README, CONTENTS)], ids=lambda p: p.name
)
def test_examples(page):
    run_examples(page)


@pytest.mark.usefixtures("_city")
def test_the_demo():
    done = subprocess.run(["sh", "examples/demo.sh"], capture_output=True, env={"PATH": PATH})
    assert (done.returncode, b"Redmarsh" in done.stdout) == (0, True)


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), target
            text = (page.parent / target).read_text("utf-8").lower() if anchor else ""
            assert not anchor or f"##-{anchor}\n" in text.replace(" ", "-")


def test_the_generated_parts_are_current():
    """The help's layout belongs to Typer and changes with it, so only our own words count."""
    for page, fresh in generate.pages():
        kept = page.read_text(encoding="utf-8")
        flags = [
            set(re.findall(r"(?m)^ +(?:-\w, )?--[\w-]+|^## \w+|^\|.*", t)) for t in (fresh, kept)
        ]
        assert flags[0] == flags[1], "run `make docs`"
        assert page.name == "cli.md" or fresh == kept, "run `make docs`"
    words = "".join((ROOT / "docs/cli.md").read_text(encoding="utf-8").split())
    for command in generate.app.registered_commands:
        assert "".join(command.callback.__doc__.replace("\b", "").split()) in words, (
            "run `make docs`"
        )


@pytest.mark.usefixtures("_city")
@pytest.mark.parametrize("tool", ["pandas", "sqlite3", "datasette"])
def test_other_tools_read_the_views(tool):
    def rows(view):
        if tool == "pandas":
            with closing(sqlite3.connect("city.db")) as connection:
                return pd.read_sql(f"SELECT * FROM {view}", connection).to_dict("records")
        arguments = ["-json", "city.db", f"SELECT * FROM {view}"]
        if tool == "datasette":
            arguments = ["city.db", "--get", f"/city/{view}.json?_shape=array"]
        return json.loads(subprocess.check_output([program, *arguments]) or "[]")

    if not (program := shutil.which(tool, path=PATH)) and tool != "pandas":
        pytest.skip(f"{tool} is not installed")
    found = {
        view: rows(view)
        for view in (VIEWS if tool != "datasette" else ["gs_edges", "gs_tree_edges"])
    }
    assert (len(found["gs_edges"]), len(found["gs_tree_edges"])) == (75, 35)


def test_the_problem_that_the_architecture_page_adds(store, monkeypatch):
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    module = {}
    exec("\n".join(re.findall(r"(?s)```python\n(.*?)```", page)), module)
    for known in (catalogue.PROBLEMS, catalogue.KINDS, catalogue._PROBLEM_OF):
        monkeypatch.setitem(known, "fan-out", *module["PROBLEMS"])
    store.load("g", [(1, 2), (1, 3), (2, 3)])
    for engine in ("auto", "reference"):
        result = store.run("g", "fan-out", engine=engine)
        assert (result.value, list(result.rows())) == (2, [(1, 2), (2, 1), (3, 0)])
        result.verify()
    store.plot("g", "fan-out.svg", result=result)
