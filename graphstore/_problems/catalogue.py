"""Every problem and algorithm that can be run, by name."""

import importlib
import pkgutil
from pathlib import Path

from graphstore._common.messages import quoted, suggestion
from graphstore._problems.framework.problem import Problem
from graphstore._problems.mappings import MAPPING
from graphstore.errors import AlgorithmNotFoundError

_FAMILIES = [
    importlib.import_module(f"{__package__}.{module.name}")
    for module in pkgutil.iter_modules([str(Path(__file__).parent)])
    if module.name not in ("catalogue", "framework", "mappings")
]

PROBLEMS: dict[str, Problem] = {
    problem.name: problem
    for family in sorted(_FAMILIES, key=lambda family: family.CHAPTER)
    for problem in family.PROBLEMS
}

KINDS = PROBLEMS | {MAPPING.name: MAPPING}
"""What a stored result may be: the answer to a problem, or values that a user saved."""

_PROBLEM_OF = PROBLEMS | {
    algorithm.name: problem for problem in PROBLEMS.values() for algorithm in problem.algorithms
}


def problem_of(name: str) -> Problem:
    """The problem that has this name, or that the algorithm of this name solves."""
    if name not in _PROBLEM_OF:
        raise AlgorithmNotFoundError(
            f"there is no algorithm {quoted(name)}{suggestion(name, _PROBLEM_OF)}\n"
            "`graphstore.catalogue()` lists them"
        )
    return _PROBLEM_OF[name]
