"""The outside proof that algorithms run unchanged: graphtheory's own tests, on `SQLiteGraph`."""

import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

from graphtheory.flow.dinic import Dinic
from graphtheory.flow.edmondskarp import EdmondsKarp
from graphtheory.flow.fordfulkerson import FordFulkerson
from graphtheory.shortestpaths.johnson import Johnson
from graphtheory.spanningtrees.kruskal import KruskalMST

from graphstore import GraphStore

ORDER = "expects the neighbours in the order in which their edges were added"
FACES = "calls iterfaces, on a planar embedding"
ASSIGNS = "turns a graph directed by assigning to its attribute `directed`"
EXPECTED_FAILURES = {
    "TestDirectedGraph.test_classifier": ORDER,
    "TestUndirectedGraph.test_classifier": ORDER,
    "TestMatchingCube.test_matching_augmenting_path": ORDER,
    "TestDFS.test_dfs_with_depth_tracker": ORDER,
    "TestPlanarGraphFactory.test_cyclic": FACES,
    "TestPlanarGraphFactory.test_wheel": FACES,
    "TestTreeCenter.test_directed_graph": ASSIGNS,
    "TestTreePEO.test_directed_graph": ASSIGNS,
    "TestEdgeColoring.test_line_graph_coloring": "uses edges as nodes, which we do not store",
    "TestKruskalClustering.test_clustering": "uses its Point as nodes, which we do not store",
}


def test_their_suite_passes_but_for_the_listed_tests():
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parent), "PYTHONHASHSEED": "0"}
    options = "-p graphtheory_plugin -p no:cacheprovider --pyargs graphtheory --junitxml out.xml"
    subprocess.run([sys.executable, "-m", "pytest", *options.split()], env=environment)
    cases = list(ElementTree.parse("out.xml").iter("testcase"))
    failed = [
        f"{case.get('classname').rpartition('.')[2]}.{case.get('name')}"
        for case in cases
        if len(case)
    ]
    assert len(cases) == 740
    assert sorted(failed) == sorted(EXPECTED_FAILURES)


def test_their_classes_leave_a_stored_graph_and_its_file_untouched():
    with GraphStore("s.db") as store:
        store.load("arcs", [(0, 1, 4), (1, 2, -2), (0, 2, 3), (2, 3, 1)])
        store.load("pipes", [(0, 1, 4), (1, 2, 2), (0, 2, 3)])
        store.load("lines", [(0, 1, 4), (1, 2, 2), (0, 2, 3)], directed=False)
    before = Path("s.db").read_bytes()
    with GraphStore("s.db") as store:
        johnson, kruskal = Johnson(store.graph("arcs")), KruskalMST(store.graph("lines"))
        johnson.run()
        kruskal.run()
        assert johnson.distance[0][3] == 3
        assert sum(edge.weight for edge in kruskal.mst.iteredges()) == 5
        for cls in (FordFulkerson, EdmondsKarp, Dinic):
            flow = cls(store.graph("pipes"))
            flow.run(0, 2)
            assert flow.max_flow == 5
    assert Path("s.db").read_bytes() == before
