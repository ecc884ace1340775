"""A script written against a release's command line keeps working. Additions are free."""

import pytest
import surface
from typer.testing import CliRunner

from graphstore.cli.app import app

each_release = pytest.mark.parametrize("release", surface.RELEASES, ids=lambda path: path.name)

# The clock sets these, or they tell how an answer was found, which may get better.
FREE_TO_CHANGE = {"created_at", "seconds", "engine", "kernel", "contracted", "shortcuts"}


def holds(today, released):
    """Whether the JSON of today has all that the released JSON had, with the same types."""
    if isinstance(released, dict):
        return isinstance(today, dict) and all(
            key in today and (key in FREE_TO_CHANGE or holds(today[key], value))
            for key, value in released.items()
        )
    if isinstance(released, list):
        same_length = isinstance(today, list) and len(today) == len(released)
        return same_length and all(map(holds, today, released))
    return (type(today), today) == (type(released), released)


@each_release
def test_commands_keep_their_arguments_and_flags(release):
    commands = surface.commands()
    for name, released in surface.frozen(release, "commands").items():
        today, count = commands[name], len(released["arguments"])
        assert today["arguments"][:count] == released["arguments"], name
        assert released["options"].items() <= today["options"].items(), name
        added = [today["options"][flag] for flag in today["options"] - released["options"].keys()]
        assert not any(part["required"] for part in added + today["arguments"][count:]), name


@each_release
def test_commands_keep_their_exit_codes_and_their_json(release):
    if "not compiled" in CliRunner().invoke(app, "--version").stdout:
        pytest.skip("the kernels are not compiled")
    surface.unpack_store(release)
    for line, released in surface.frozen(release, "outputs").items():
        today = surface.output_of(line)
        if line.startswith("algorithms"):
            by_name = {row["name"]: row for row in today["printed"][0]}
            today["printed"] = [[by_name[row["name"]] for row in released["printed"][0]]]
        assert holds(today, released), f"{line}\nprinted {today}\nand not {released}"


def test_the_comparison_notices_a_change():
    released = {"path": [1, 2], "seconds": 1.0}
    assert holds({"path": [1, 2], "seconds": 2.0, "new": 0}, released)
    for changed in ({"path": [1, 2]}, {"path": [1, 2.0], "seconds": 1}, {**released, "path": [1]}):
        assert not holds(changed, released)
