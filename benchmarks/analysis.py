"""Centrality, communities, weak points and cheapest flows, beside igraph, NetworKit and others.

As in `kernels`, each side starts with its graph built, and may use every core.
"""

from collections.abc import Callable, Iterator
from typing import Any

import networkit as kit
import networkx as nx
import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from benchmarks.inputs import Edges, Inputs, roads, rome, skewed, weighted
from benchmarks.kernels import Rivals, arrays_of, igraph_of, networkit_of, race
from benchmarks.measure import Figure, agree, call, compared, in_turn
from graphstore import GraphStore
from graphstore._common.threads import cores, map_in_threads
from graphstore._kernels import centrality, communities, neighbourhoods, paths, structure
from graphstore._kernels.alternatives import shortest_paths
from graphstore._kernels.cheapest_flow import Network, cheapest_flow
from graphstore._kernels.detours import RoutingIndex
from graphstore._kernels.pairs import FromBothEnds
from graphstore.algorithms._leiden import ROUNDS
from graphstore.algorithms._pagerank import TOLERANCE


def clustered(n: int, m: int) -> Edges:
    """Groups of about 100 nodes, under shuffled names. Seven edges in ten stay in their group."""
    random = np.random.default_rng(5)
    sources = random.integers(0, n, m)
    near = np.minimum(sources // 100 * 100 + random.integers(0, 100, m), n - 1)
    targets = np.where(random.random(m) < 0.7, near, random.integers(0, n, m))
    names, kept = random.permutation(n), sources != targets
    return weighted(n, names[sources[kept]], names[targets[kept]]).undirected()


def pagerank(edges: Edges, shape: str) -> Figure:
    ours, theirs, others = arrays_of(edges), igraph_of(edges), networkit_of(edges)
    even = np.full(edges.n, 1 / edges.n)

    def by_kernel() -> Any:
        steps = centrality.rank_steps(ours(), 0.85, even, even, even, cores())
        return next(rank for rank, change in steps if change < TOLERANCE)

    def by_networkit() -> Any:
        sinks = kit.centrality.SinkHandling.DistributeSinks
        ranking = kit.centrality.PageRank(others, 0.85, TOLERANCE, distributeSinks=sinks)
        ranking.norm = kit.centrality.Norm.L1_NORM
        return ranking.run().scores()

    rivals = {"ours": by_kernel, "igraph": lambda: theirs.pagerank(weights="w")}
    if edges.weights.all():  # NetworKit never ends if a node's edges all weigh 0.
        rivals["NetworKit"] = by_networkit
    return race(f"PageRank: {shape}", rivals, np.array, 1e-4)


def betweenness(edges: Edges, shape: str) -> Figure:
    ours, theirs, others = arrays_of(edges), igraph_of(edges), networkit_of(edges)

    def by_kernel() -> Any:
        work = centrality.Dependencies(ours())
        batches = work.batches(np.arange(edges.n, dtype=np.int32))
        return sum(map_in_threads(work.rows, batches, cores()))

    rivals: Rivals = {
        "ours": by_kernel,
        "igraph": lambda: theirs.betweenness(weights="w"),
        "NetworKit": lambda: kit.centrality.Betweenness(others).run().scores(),
    }
    return race(f"Betweenness: {shape}, {edges.n:,} nodes", rivals, np.array)


def leiden(edges: Edges, shape: str) -> Iterator[Figure]:
    """igraph works out everyone's modularity."""
    ours, theirs = arrays_of(edges, False), igraph_of(edges, False)
    others = networkit_of(edges, False)
    runs = in_turn(
        {
            "ours": lambda: communities.leiden(ours(), 1.0, 0, ROUNDS),
            "igraph": lambda: theirs.community_leiden("modularity", "w").membership,
            "NetworKit": lambda: (
                kit.community.ParallelLeiden(others).run().getPartition().getVector()
            ),
        }
    )
    peers = ("igraph", "NetworKit")
    faster = min(peers, key=lambda peer: runs[peer].seconds)
    yield compared(f"Communities: {shape}", runs, faster, 1.0, 0.5)
    labels = {name: np.unique(run.answer, return_inverse=True)[1] for name, run in runs.items()}
    found = {name: theirs.modularity(each.tolist(), "w") for name, each in labels.items()}
    best = max(peers, key=found.__getitem__)
    work = f"Their modularity: {shape}"
    yield Figure(work, found["ours"], best, found[best], must=0.99, unit="", more_is_better=True)


def structure_of(edges: Edges, shape: str) -> Iterator[Figure]:
    ours, theirs = arrays_of(edges, False), igraph_of(edges, False)
    others = networkit_of(edges, False, has_weights=False)

    def scores(measure: Callable[..., Any], *options: object) -> Callable[[], Any]:
        return lambda: measure(others, *options).run().scores()

    def triangles_by_networkit() -> Any:
        degrees = np.array(scores(kit.centrality.DegreeCentrality)())
        shares = np.array(scores(kit.centrality.LocalClusteringCoefficient, True)())
        return (shares * degrees * (degrees - 1) / 2).round()

    measures: dict[str, Rivals] = {
        "Degrees": {
            "ours": lambda: neighbourhoods.degrees(ours()),
            "igraph": theirs.degree,
            "NetworKit": scores(kit.centrality.DegreeCentrality),
        },
        "Cores": {
            "ours": lambda: neighbourhoods.cores(ours()),
            "igraph": theirs.coreness,
            "NetworKit": scores(kit.centrality.CoreDecomposition),
        },
        "Triangles": {
            "ours": lambda: neighbourhoods.triangles(ours(), cores()),
            "NetworKit": triangles_by_networkit,
        },
        "Clustering": {
            "ours": lambda: neighbourhoods.clustering(ours(), cores()),
            "igraph": lambda: theirs.transitivity_local_undirected(mode="zero"),
            "NetworKit": scores(kit.centrality.LocalClusteringCoefficient, True),
        },
    }
    for name, rivals in measures.items():
        yield race(f"{name}: {shape}", rivals, np.array)
    rivals = {"ours": lambda: structure.bridges(ours()).sources, "igraph": theirs.bridges}
    yield race(f"Bridges: {shape}", rivals, len)
    rivals = {
        "ours": lambda: structure.articulation_points(ours()),
        "igraph": theirs.articulation_points,
    }
    yield race(f"Articulation points: {shape}", rivals, sorted)


def longest_path(edges: Edges) -> Figure:
    """Edges go from the smaller node, which leaves no cycle. igraph negates the weights."""
    ours, theirs, first = arrays_of(edges), igraph_of(edges), np.zeros(1, np.int32)
    theirs.es["w"] = (-edges.weights).tolist()
    rivals: Rivals = {
        "ours": lambda: paths.longest_path(ours(), first, None).distances[-1],
        "igraph": lambda: -min(theirs.distances(0, weights="w")[0]),
    }
    return race("Longest path: skewed, with no cycle", rivals)


def k_paths(edges: Edges) -> Figure:
    ours, theirs, last = arrays_of(edges, False), igraph_of(edges, False), edges.n - 1

    def by_kernel() -> list[Any]:
        search = FromBothEnds(RoutingIndex.flat(ours()))
        return [length for length, _ in shortest_paths(search, 0, last, 3, np.empty(0, np.int32))]

    def by_igraph() -> list[Any]:
        found = theirs.get_k_shortest_paths(0, last, 3, weights="w", output="epath")
        return [edges.weights[path].sum() for path in found]

    work = f"Three shortest paths, no index: {edges.n:,} road nodes"
    return race(work, {"ours": by_kernel, "igraph": by_igraph}, np.array)


def min_cost_flow(edges: Edges) -> Iterator[Figure]:
    """A dear ring through all nodes lets every supply be met."""
    random, n, ring = np.random.default_rng(6), edges.n, np.arange(edges.n)
    edges = edges.where(edges.targets != (edges.sources + 1) % n)
    tails, heads = np.r_[edges.sources, ring], np.r_[edges.targets, (ring + 1) % n]
    costs = np.r_[edges.weights, np.full(n, 10_000)]
    room = np.r_[random.integers(1, 1001, len(edges.sources)), np.full(n, 10**6)]
    supplies, depots = np.zeros(n, np.int64), random.choice(n, (2, n // 100 + 1), replace=False)
    supplies[depots[0]], supplies[depots[1]] = 1000, -1000
    network = Network(
        tails.astype(np.int32), heads.astype(np.int32), costs, room, 0 * room, supplies
    )

    solver, plain = SimpleMinCostFlow(), nx.DiGraph()
    solver.add_arcs_with_capacity_and_unit_cost(tails, heads, room, costs)
    solver.set_nodes_supplies(ring, supplies)
    plain.add_nodes_from((node, {"demand": -s}) for node, s in enumerate(supplies.tolist()))
    arcs = zip(*(column.tolist() for column in (tails, heads, costs, room)), strict=True)
    plain.add_edges_from((u, v, {"weight": w, "capacity": c}) for u, v, w, c in arcs)

    def by_or_tools() -> int:
        solver.solve()
        return solver.optimal_cost()

    rivals = {"ours": lambda: cheapest_flow(network, ())[0] @ costs, "OR-Tools": by_or_tools}
    runs = in_turn(rivals) | {"NetworkX": call(lambda: nx.min_cost_flow_cost(plain))}
    work = f"Cheapest flow: {n:,} nodes, {len(costs):,} arcs"
    agree(work, [run.answer for run in runs.values()])
    yield compared(work, runs, "NetworkX", 1 / 20)
    yield compared(work, runs, "OR-Tools", aim=1.0)


def through_networkx(inputs: Inputs) -> Iterator[Figure]:
    edges, path = skewed(inputs.size(100_000), inputs.size(1_000_000)), inputs.folder / "nx.db"
    with GraphStore(path) as store:
        stored = store.load("g", edges.table(), replace=True)
        plain = stored.to_networkx()
        for function, given in ((nx.pagerank, ()), (nx.single_source_dijkstra_path_length, (0,))):
            peer, work = "on an `nx.DiGraph`", f"`nx.{function.__name__}` on a stored graph"
            runs = in_turn(
                {
                    "ours": lambda f=function, a=given: f(stored, *a),
                    peer: lambda f=function, a=given: f(plain, *a),
                }
            )
            agree(work, [np.array(sorted(run.answer.items())) for run in runs.values()], 1e-6)
            yield compared(work, runs, peer, 0.1)


def figures(inputs: Inputs) -> Iterator[Figure]:
    n, m = inputs.size(200_000), inputs.size(2_000_000)
    shapes = {"skewed": skewed(n, m), "clustered": clustered(n, m)}
    if streets := rome():
        shapes["Rome"] = streets
    for shape, edges in shapes.items():
        yield pagerank(edges, shape)
        yield from leiden(edges.undirected(), shape)
        yield from structure_of(edges.undirected(), shape)
    yield betweenness(skewed(inputs.size(4000), inputs.size(40_000)), "skewed")
    yield longest_path(skewed(n // 10, m // 10).undirected())
    yield k_paths(roads(max(10, int(100 * inputs.scale**0.5))))
    yield from min_cost_flow(skewed(inputs.size(10_000), inputs.size(100_000)))
    yield from through_networkx(inputs)
