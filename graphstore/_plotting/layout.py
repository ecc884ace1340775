"""Positions for nodes that have no coordinates. Edges come as an array of pairs of places."""

import math
from typing import Any

import numpy as np

from graphstore._common.messages import require
from graphstore._kernels.arrays import Array
from graphstore._kernels.sorting import runs, stable_order

_DENSE_FROM = 4  # Edges for each node,
_DENSE_FROM_EDGES = 600  # and in all.
_CLOSEST_KEPT = 2
_MOST_BY_STRESS = 600


def main_edges(size: int, pairs: Array) -> Array:
    """A mask of the edges that shape the picture. All of a dense graph's would fill it evenly.

    Two nodes are close if they share much of their neighbourhoods. Each node keeps its closest few
    edges, and a spanning forest of close edges holds the rest together.
    """
    if len(pairs) < max(_DENSE_FROM * size, _DENSE_FROM_EDGES):
        return np.ones(len(pairs), bool)
    is_near = np.eye(size, dtype=np.float32)
    is_near[pairs[:, 0], pairs[:, 1]] = is_near[pairs[:, 1], pairs[:, 0]] = 1
    shared, degrees = is_near @ is_near, is_near.sum(axis=1)
    closeness = is_near * shared / (degrees + degrees[:, None] - shared)
    np.fill_diagonal(closeness, 0)
    forest = _sparse().csgraph.minimum_spanning_tree(np.where(closeness > 0, 2 - closeness, 0))
    is_kept = forest.toarray() > 0
    np.put_along_axis(is_kept, np.argsort(-closeness, kind="stable")[:, :_CLOSEST_KEPT], True, 1)
    return np.asarray((is_kept | is_kept.T)[pairs[:, 0], pairs[:, 1]])


def positions(size: int, pairs: Array) -> Array:
    """Each component is laid out by itself, and they are shelved from the largest down."""
    sparse = _sparse()
    links = sparse.csr_matrix((np.ones(len(pairs)), tuple(pairs.T)), (size, size))
    labels = sparse.csgraph.connected_components(links, directed=False)[1] if size else np.empty(0)
    order = stable_order(labels)
    found, x, y, shelf = np.zeros((size, 2)), 0.0, 0.0, 0.0
    for members in sorted((order[run] for run in runs(labels[order])), key=len, reverse=True):
        part, side = links[members][:, members], math.sqrt(len(members))
        points = _by_stress(part) if len(members) <= _MOST_BY_STRESS else _by_springs(part)
        points -= (points.min(axis=0) + points.max(axis=0)) / 2
        if x + side > 1.6 * math.sqrt(size):
            x, y, shelf = 0.0, y - shelf, 0.0
        centre = np.array([x + side / 2, y - side / 2])
        found[members] = centre + points * 0.45 * side / (abs(points).max() or 1)
        x, shelf = x + side, max(shelf, side)
    return found


def _by_stress(links: Any) -> Array:
    """Distances on paper follow the numbers of hops: classical scaling, then stress majorization.

    NetworkX's Kamada-Kawai layout aims at the same, and takes ten times as long.
    """
    size = links.shape[0]
    if size < 3:
        return np.eye(size, 2)
    hops = _sparse().csgraph.shortest_path(links, directed=False, unweighted=True)
    centring = np.eye(size) - 1 / size
    values, vectors = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    points: Array = vectors[:, :-3:-1] * np.sqrt(values[:-3:-1].clip(0))
    points += np.random.default_rng(0).normal(0, 0.05, points.shape)  # Twins start apart.
    pull = np.divide(1, hops, out=np.zeros_like(hops), where=hops > 0)
    solve = np.linalg.inv(np.diag((pull**2).sum(axis=1)) - pull**2 + 1 / size)
    for _ in range(200):
        squares = (points**2).sum(axis=1)
        push = pull / np.sqrt((squares + squares[:, None] - 2 * points @ points.T).clip(1e-12))
        before, points = points, solve @ (push.sum(axis=1)[:, None] * points - push @ points)
        if abs(points - before).max() < 2e-3:
            break
    return points


def _by_springs(links: Any) -> Array:
    networkx = require("networkx", "plot", "laying out a graph")
    graph = networkx.from_scipy_sparse_array(links)
    start = networkx.spectral_layout(graph)
    return np.array([*networkx.spring_layout(graph, pos=start, iterations=30, seed=0).values()])


def _sparse() -> Any:
    require("scipy.sparse.csgraph", "plot", "laying out a graph")
    return require("scipy.sparse", "plot", "laying out a graph")
