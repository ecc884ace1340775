"""NetworkX's own tests, with graphstore as their backend: `their_suite.py [MODULE ...]`."""

import os
import sys
import tempfile
from contextlib import chdir

import pytest

# The modules, under networkx.algorithms, of the functions that run on our kernels.
TAKEN_OVER = [
    "shortest_paths",
    "tree.tests.test_mst",
    "components",
    "tests.test_dag",
    "tests.test_core",
    "tests.test_cluster",
    "tests.test_bridges",
    "bipartite.tests.test_basic",
    "link_analysis.tests.test_pagerank",
    "centrality.tests.test_betweenness_centrality",
]

if __name__ == "__main__":
    os.environ |= {"NETWORKX_TEST_BACKEND": "graphstore", "NETWORKX_FALLBACK_TO_NX": "True"}
    modules = [f"networkx.algorithms.{name}" for name in sys.argv[1:] or TAKEN_OVER]
    with tempfile.TemporaryDirectory() as folder, chdir(folder):  # Away from our own settings.
        sys.exit(pytest.main(["--quiet", "-p", "no:cacheprovider", "--pyargs", *modules]))
