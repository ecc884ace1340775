"""Positions for graphs that have no coordinates."""

import networkx as nx
import numpy as np

from graphstore._plotting import layout


def test_a_dense_graph_keeps_few_edges_and_shows_its_groups():
    graph = nx.planted_partition_graph(4, 40, 0.7, 0.1, seed=1)
    pairs = np.array(graph.edges)
    main = pairs[layout.main_edges(160, pairs)]
    assert len(main) <= 3 * 160
    assert nx.is_connected(nx.Graph(main.tolist()))
    points = layout.positions(160, main)
    gaps = np.linalg.norm(points[:, None] - points, axis=2) + 1e9 * np.eye(160)
    assert np.mean(gaps.argmin(axis=1) // 40 == np.arange(160) // 40) > 0.9


def test_a_grid_is_drawn_as_one():
    pairs = np.array(nx.convert_node_labels_to_integers(nx.grid_2d_graph(8, 8)).edges)
    assert layout.main_edges(64, pairs).all()
    points = layout.positions(64, pairs)
    lengths = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    assert lengths.max() < 1.3 * lengths.min()
