"""A program written against a release's Python interface keeps working. Additions are free."""

import io

import pytest
import surface

from graphstore import Graph, GraphStore, generators
from graphstore.errors import UsageError

each_release = pytest.mark.parametrize("release", surface.RELEASES, ids=lambda path: path.name)


def ignore_progress(stage, done, total):
    pass


# The keywords that release 0.1.0 took through **options, which its signatures do not show.
LOAD = {
    **dict.fromkeys(["directed", "query", "input_format", "encoding", "separator", "decimal"]),
    **dict.fromkeys(["header", "source_col", "target_col", "weight_col", "node_type"]),
    **dict.fromkeys(["duplicates", "nodes", "node_col"]),
    **dict.fromkeys(["replace", "append", "dry_run", "raw", "unweighted", "skip_bad_rows"], False),
    "skip_lines": 0,
    "keep": (),
    "keep_all": False,
    "progress": ignore_progress,
}
RUN = {
    **dict.fromkeys(["source", "sources", "target", "targets", "pairs", "pairs_query", "cutoff"]),
    **dict.fromkeys(["workers", "client", "scheduler"]),
    "engine": "auto",
    "force": False,
    "progress": ignore_progress,
}
GENERATE = {"edges": None, "split": None, "directed": None, "weights": (1, 1), "seed": 0}
EXPORT = {
    "format": None,
    "nodes": False,
    "view": None,
    "raw": False,
    "replace": False,
    "progress": ignore_progress,
}
PLOT = {"route": None, "around": None, "hops": 2, "histogram": False, "title": None}
GENERATORS = {"weights": (2, 2), "seed": 1, "graph_class": Graph, "directed": True}


def test_there_is_a_release_to_compare_with():
    assert surface.RELEASES[0].name == "0.1.0"


@each_release
def test_every_released_call_is_still_accepted(release):
    today = surface.signatures()
    for name, released in surface.frozen(release, "signatures").items():
        assert name in today, f"{name} is gone"
        positional = [p for p in released if p[1] != "KEYWORD_ONLY"]
        for (old, old_kind, _), (new, new_kind, _) in zip(positional, today[name], strict=False):
            assert (old, old_kind) == (new, new_kind), f"{name} has moved or renamed {old}"
        defaults = {parameter: default for parameter, _, default in today[name]}
        for parameter, _, default in released:
            assert parameter in defaults, f"{name} has lost {parameter}"
            assert default in (None, defaults.pop(parameter)), f"{name} has another {parameter}"
        assert None not in defaults.values(), f"{name} needs a new argument"


@each_release
@pytest.mark.parametrize("part", [surface.attributes, surface.error_bases])
def test_attributes_and_the_bases_of_errors_stay(release, part):
    today = part()
    for name, released in surface.frozen(release, part.__name__).items():
        assert set(released) <= set(today[name]), name


def test_the_keywords_behind_options_stay():
    with GraphStore(":memory:") as store:
        assert store.load("g", io.StringIO("a,b,2"), **LOAD).weight(("a", "b")) == 2
        assert store.run("g", "apsp", **RUN).row_count == 3
        assert store.run_to_parquet("g", "apsp", "table", **RUN) == 3
        assert store.generate("h", "path", 3, **GENERATE).e() == 2
        assert store.export("g.csv", graph="g", **EXPORT) == 1
        store.plot("g", "g.svg", replace=False, **PLOT)
    sizes = {"grid": (2, 2), "bipartite": (2, 2, 3)}
    sizes |= dict.fromkeys(["path", "cycle", "complete", "tree"], (4,))
    sizes |= dict.fromkeys(["random", "connected", "dag", "flow_network"], (4, 4))
    for name, size in sizes.items():
        graph = getattr(generators, name)(*size, **GENERATORS)
        assert (graph.v(), graph.is_directed(), next(graph.iteredges()).weight) == (4, True, 2)


def test_a_mistyped_keyword_raises_what_it_did():
    with GraphStore(":memory:") as store:
        with pytest.raises(UsageError, match="weight_col"):
            store.load("g", [(1, 2)], weigth_col=3)
        store.load("g", [(1, 2)])
        with pytest.raises(UsageError, match="source"):
            store.run("g", "sssp", sorce=1)
        with pytest.raises(TypeError, match="fromat"):
            store.export("g.csv", graph="g", fromat="csv")
