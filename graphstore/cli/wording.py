"""The library's messages as a shell user needs them.

A message names what a Python caller would write, in backquotes: `replace=True` or `store.index()`.
Here each becomes its flag or its command, so the library itself knows nothing of flags.
"""

import re

_KEYWORD = re.compile(r"`([a-z_]+)=(|True|False|\d+|'[^'`]*')`")
_CALL = re.compile(r"`(?:graph)?store\.([a-z_]+)\((repair=True)?\)`")

_OTHER_FLAGS = {
    "--no-directed": "--undirected",
    "--route": "--path",
    "--params": "--param",
    "--with-results": "--with",
}
_OTHER_COMMANDS = {
    "catalogue": "`graphstore algorithms`",
    "create_view": "`graphstore view`",
    "run_to_parquet": "--parquet",
}


def for_the_shell(message: str) -> str:
    """The message with flags and commands.

    >>> for_the_shell("use `directed=False` or `engine='compiled'`, and then `store.index()`")
    'use --undirected or --engine compiled, and then `graphstore index`'
    """
    return _CALL.sub(_command, _KEYWORD.sub(_flag, message))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _flag(mention: re.Match[str]) -> str:
    keyword, value = mention.groups()
    flag = f"--{'no-' * (value == 'False')}{keyword.replace('_', '-')}"
    flag = _OTHER_FLAGS.get(flag, flag)
    return flag if value in ("", "True", "False") else flag + " " + value.strip("'")


def _command(mention: re.Match[str]) -> str:
    method, repair = mention.groups()
    return _OTHER_COMMANDS.get(method, f"`graphstore {method}{' --repair' * bool(repair)}`")
