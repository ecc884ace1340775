"""The kernels beside SciPy, igraph, NetworKit and NetworkX. Each side starts with its graph built.

Whatever a kernel derives from the snapshot, such as the inedges, is within its time.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import igraph
import networkit
import networkx
import numpy as np
from scipy.sparse import csgraph

from benchmarks.inputs import Edges, Inputs, grid, skewed, weighted
from benchmarks.measure import Figure, Run, agree, call, compared, in_turn
from graphstore import GraphStore
from graphstore._kernels import forests, paths, structure
from graphstore._kernels.arrays import ArrayGraph
from graphstore._storage.snapshots import snapshots
from graphstore._storage.views.named import GraphRef

_FIRST = np.zeros(1, np.int32)
Rivals = dict[str, Callable[[], Any]]


def arrays_of(edges: Edges, directed: bool = True) -> Callable[[], ArrayGraph]:
    """The arrays of a stored snapshot, each time without what earlier calls derived from them."""
    with GraphStore(":memory:") as store:
        store.load("g", edges.table(), directed=directed, nodes=range(edges.n))
        rows = snapshots.read(GraphRef("g").open(store._db)).arrays.edges
    return partial(ArrayGraph, directed, rows)


def igraph_of(edges: Edges, directed: bool = True) -> Any:
    graph = igraph.Graph(edges.n, directed=directed)
    graph.add_edges(np.stack([edges.sources, edges.targets], axis=1), {"w": edges.weights.tolist()})
    return graph


def networkit_of(edges: Edges, directed: bool = True, has_weights: bool = True) -> Any:
    graph = networkit.Graph(edges.n, weighted=has_weights, directed=directed)
    graph.addEdges((edges.weights.astype(float), (edges.sources, edges.targets)))
    return graph


def finite_sum(distances: Any) -> float:
    values = np.asarray(distances, float)
    return float(values[values < 1e300].sum())


def race(
    work: str, rivals: Rivals, digest: Callable[[Any], Any] = float, tolerance: float = 1e-9
) -> Figure:
    """Ours beside the fastest of the others."""
    runs = in_turn(rivals)
    agree(work, [digest(run.answer) for run in runs.values()], tolerance)
    return compared(work, runs, min([*runs][1:], key=lambda peer: runs[peer].seconds), 1.0, 0.5)


def dijkstra(edges: Edges, work: str, everyone: bool) -> Iterator[Figure]:
    ours, matrix = arrays_of(edges), edges.matrix()
    rivals: Rivals = {
        "ours": lambda: paths.DijkstraKernel(ours()).tree(_FIRST).distances,
        "SciPy": lambda: csgraph.dijkstra(matrix, indices=0, return_predecessors=True)[0],
    }
    if everyone:
        theirs, kit = igraph_of(edges), networkit_of(edges)
        plain = networkx.from_scipy_sparse_array(matrix, create_using=networkx.DiGraph)
        rivals |= {
            "igraph": lambda: theirs.distances(0, weights="w")[0],
            "NetworKit": lambda: (
                networkit.distance.Dijkstra(kit, 0, False).run().getDistances(True)
            ),
            "NetworkX": lambda: [*networkx.single_source_dijkstra_path_length(plain, 0).values()],
        }
    slowest = {"NetworkX": call(rivals.pop("NetworkX"))} if everyone else {}
    runs = in_turn(rivals, 5 if everyone else 7) | slowest
    agree(work, [finite_sum(run.answer) for run in runs.values()])
    yield compared(work, runs, "SciPy", 0.7 if edges.weights.dtype == float else 0.4, 0.25)
    yield from (compared(work, runs, peer) for peer in list(runs)[2:])


def traversals(edges: Edges, shape: str) -> Iterator[Figure]:
    ours, matrix, theirs = arrays_of(edges), edges.matrix(), igraph_of(edges)
    for name, mode in (("components", "weak"), ("strong_components", "strong")):
        rivals: Rivals = {
            "ours": lambda name=name: getattr(structure, name)(ours()),
            "SciPy": lambda mode=mode: csgraph.connected_components(matrix, True, mode)[1],
            "igraph": partial(
                uncached, theirs, partial(igraph.GraphBase.connected_components, theirs, mode)
            ),
        }
        title = name.capitalize().replace("_", " ")
        yield race(f"{title}: {shape}", rivals, lambda labels: len(np.unique(labels)))
    rivals = {
        "ours": lambda: paths.BreadthFirstKernel(ours()).tree(_FIRST).targets,
        "SciPy": lambda: csgraph.breadth_first_order(matrix, 0)[0],
        "igraph": lambda: theirs.bfs(0)[0],
    }
    yield race(f"BFS: {shape}", rivals, len)
    rivals = {
        "ours": lambda: paths.DepthFirstKernel(ours()).tree(_FIRST).targets,
        "SciPy": lambda: csgraph.depth_first_order(matrix, 0)[0],
        "igraph": lambda: theirs.dfs(0)[0],
    }
    if shape == "skewed":
        del rivals["igraph"]  # Its search is written in Python, and copies a hub's neighbours.
    yield race(f"DFS: {shape}", rivals, len)


def uncached(graph: Any, ask: Callable[[], Any]) -> Run:
    """igraph remembers some answers, until its graph is edited."""
    graph.add_vertices(1)
    graph.delete_vertices(graph.vcount() - 1)
    return call(ask)


def whole_searches(edges: Edges) -> Iterator[Figure]:
    """These graphs have no cycle, or no odd one, so that nobody can stop early."""
    forward = edges.undirected()
    ours, theirs = arrays_of(forward), igraph_of(forward)
    rivals: Rivals = {
        "ours": lambda: not len(structure.cycle(ours()).sources),
        "igraph": partial(uncached, theirs, theirs.is_dag),
    }
    yield race("Cycle: skewed, with none", rivals)
    both = weighted(2 * edges.n, edges.sources, edges.n + edges.targets)
    ours, theirs = arrays_of(both, False), igraph_of(both, False)
    rivals = {
        "ours": lambda: structure.sides(ours()),
        "igraph": lambda: theirs.is_bipartite(return_types=True)[1],
    }
    yield race("Bipartite: skewed, as two sides", rivals, np.sum)


def closure(edges: Edges) -> Figure:
    ours, matrix, theirs = arrays_of(edges), edges.matrix(), igraph_of(edges)
    rivals: Rivals = {
        "ours": lambda: len(structure.closure(ours(), slice(None)).sources) + edges.n,
        "SciPy": lambda: np.isfinite(csgraph.shortest_path(matrix, "D", unweighted=True)).sum(),
        "igraph": lambda: sum(map(len, theirs.neighborhood(order=edges.n, mode="out"))),
    }
    return race(f"Closure: {edges.n:,} nodes, {len(edges.sources):,} edges", rivals)


def forest(edges: Edges, work: str, kernel: Callable[..., Any] = forests.kruskal) -> Figure:
    edges = edges.undirected()
    ours, matrix, theirs = arrays_of(edges, False), edges.matrix(), igraph_of(edges, False)
    rivals: Rivals = {
        "ours": lambda: kernel(ours()).values.sum(),
        "SciPy": lambda: csgraph.minimum_spanning_tree(matrix).sum(),
        "igraph": lambda: edges.weights[theirs.spanning_tree("w", return_tree=False)].sum(),
    }
    return race(work, rivals)


def all_pairs(edges: Edges, name: str) -> Figure:
    """Shifting by node heights makes some weights negative, but no cycle."""
    if name == "Johnson":
        height = np.random.default_rng(3).integers(0, 500, edges.n)
        edges = edges._replace(
            weights=edges.weights + height[edges.sources] - height[edges.targets]
        )
    ours, matrix, theirs = arrays_of(edges), edges.matrix(), igraph_of(edges)

    def table() -> Any:
        search = getattr(paths, f"{name.replace('-', '')}Kernel")(ours())
        sources = np.arange(edges.n, dtype=np.int32)[:, None]
        return np.concatenate([search.tree(source).distances for source in sources])

    rivals: Rivals = {
        "ours": table,
        "SciPy": lambda: csgraph.shortest_path(
            matrix, "J" if name == "Johnson" else "FW", True, True
        )[0],
        "igraph": lambda: theirs.distances(weights="w"),
    }
    return race(f"{name}: {edges.n:,} nodes, {len(edges.sources):,} edges", rivals, finite_sum)


def matching(edges: Edges) -> Figure:
    both = weighted(2 * edges.n, edges.sources, edges.n + edges.targets)
    ours, matrix, theirs = arrays_of(both, False), edges.matrix(), igraph_of(both, False)
    sides = [False] * edges.n + [True] * edges.n
    rivals: Rivals = {
        "ours": lambda: structure.matching(ours())[: edges.n],
        "SciPy": lambda: csgraph.maximum_bipartite_matching(matrix),
        "igraph": lambda: theirs._maximum_bipartite_matching(sides)[: edges.n],
    }
    return race(
        "Matching: skewed, as two sides", rivals, lambda mates: (np.array(mates) >= 0).sum()
    )


def flow(edges: Edges, work: str, target: int) -> Figure:
    ours, matrix, theirs = arrays_of(edges), edges.matrix().astype(np.int32), igraph_of(edges)
    rivals: Rivals = {
        "ours": lambda: structure.max_flow(ours(), 0, target)[0],
        "SciPy": lambda: csgraph.maximum_flow(matrix, 0, target).flow_value,
        "igraph": lambda: theirs.maxflow_value(0, target, "w"),
    }
    return race(work, rivals)


def figures(inputs: Inputs) -> Iterator[Figure]:
    for shape in ("skewed", "grid"):
        for variant in ("integers", "float weights"):
            edges = inputs.edges(shape, variant)
            everyone = (shape, variant) == ("skewed", "integers")
            yield from dijkstra(edges, f"Dijkstra: {shape}, {variant}", everyone)
            yield forest(edges, f"MST: {shape}, {variant}")
        yield from traversals(inputs.edges(shape), shape)
    side = max(30, int(1000 * inputs.scale**0.5))
    yield all_pairs(skewed(side, side * side // 4), "Floyd-Warshall")
    yield all_pairs(skewed(2 * side, 20 * side), "Johnson")
    yield closure(skewed(2 * side, 20 * side))
    edges = inputs.edges("skewed")
    yield forest(edges, "Borůvka: skewed", forests.boruvka)
    yield from whole_searches(edges)
    yield matching(edges)
    yield flow(edges, "Flow: skewed, hub to hub", int(np.bincount(edges.targets)[1:].argmax()) + 1)
    edges = grid(inputs.size(1_000_000))
    yield flow(edges, "Flow: grid, corner to corner", edges.n - 1)
