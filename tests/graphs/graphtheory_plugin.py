"""A pytest plugin that puts `SQLiteGraph` in the place of graphtheory's `Graph`."""

import random

import graphtheory.structures.graphs

from graphstore import SQLiteGraph

graphtheory.structures.graphs.Graph = SQLiteGraph


def pytest_runtest_setup(item):
    random.seed(0)
