"""A graph as a plain list of rows, which knows nothing of how graphstore keeps them."""

from dataclasses import dataclass, field
from typing import NamedTuple

import networkx as nx

MERGE = {
    "min": min,
    "max": max,
    "sum": sum,
    "first": lambda weights: weights[0],
    "last": lambda weights: weights[-1],
    "error": lambda weights: weights[0],
}


class Refused(Exception):
    """graphstore must refuse this change too."""


class Row(NamedTuple):
    source: object
    target: object
    key: object
    weight: float
    data: dict


@dataclass
class Model:
    directed: bool
    rule: str
    keeps_rows: bool
    has_keys: bool
    nodes: dict = field(default_factory=dict)
    rows: list = field(default_factory=list)

    def edge_of(self, row):
        return tuple(row[:2] if self.directed else sorted(row[:2]))

    def between(self, ends):
        return [row for row in self.rows if self.edge_of(row) == self.edge_of(ends)]

    def chosen(self, ends, key):
        rows = self.rows if ends is None else self.between(ends)
        return [row for row in rows if key in (None, row.key)]

    def edges(self):
        grouped = {}
        for row in self.rows:
            grouped.setdefault(self.edge_of(row), []).append(row.weight)
        return {ends: MERGE[self.rule](weights) for ends, weights in grouped.items()}

    def networkx(self):
        graph = nx.DiGraph() if self.directed else nx.Graph()
        graph.add_nodes_from(self.nodes)
        graph.add_weighted_edges_from((*ends, weight) for ends, weight in self.edges().items())
        return graph

    def add(self, row, as_given=True):
        sharing = [other for other in self.rows if row.key is not None and other.key == row.key]
        if (
            row.source == row.target
            or (self.rule == "error" and self.between(row))
            or any(not self.directed or other[:2] != row[1::-1] for other in sharing)
        ):
            raise Refused
        for end in row[:2]:
            self.nodes.setdefault(end, {})
        self.has_keys |= row.key is not None
        self.rows.append(row if as_given or self.keeps_rows else Row(*self.edge_of(row), *row[2:]))

    def add_edge(self, row):
        if self.between(row):
            raise Refused
        self.add(row, as_given=False)

    def update(self, chosen, weight=None, changes=None):
        for place, row in enumerate(self.rows):
            if any(row is other for other in chosen):
                data = {k: v for k, v in (row.data | (changes or {})).items() if v is not None}
                self.rows[place] = Row(*row[:3], row.weight if weight is None else weight, data)

    def remove(self, chosen):
        self.rows = [row for row in self.rows if not any(row is other for other in chosen)]

    def remove_node(self, node):
        self.nodes.pop(node, None)
        self.remove([row for row in self.rows if node in row[:2]])

    def append(self, rows, rule, keeps_rows):
        """Of the rules, only min, max, first and last are modelled as another than the graph's."""
        rule = self.rule if self.has_keys else rule
        self.keeps_rows |= keeps_rows or self.has_keys
        self.remove([r for r in self.rows if r.key is not None and r.key in {n.key for n in rows}])
        edges = self.edges()
        for row in rows:
            old = self.between(row)
            if rule == self.rule and self.keeps_rows:
                self.add(row)
                continue
            self.remove(old)
            before = [self._one_row(old, edges[self.edge_of(row)])] if old else []
            both = [*before, row]
            weight = MERGE[rule]([other.weight for other in both])
            winner = both[-1] if rule == "last" else next(r for r in both if r.weight == weight)
            data = winner.data if keeps_rows else both[0].data
            self.add(winner._replace(weight=weight, data=data))
            edges[self.edge_of(row)] = weight

    def _one_row(self, rows, weight):
        if self.rule == "sum":
            data = {name: value for row in rows for name, value in row.data.items()}
            return rows[0]._replace(weight=weight, data=data)
        return rows[-1] if self.rule == "last" else next(r for r in rows if r.weight == weight)

    def view(self, weigh, test, reverse, undirected, only, avoid, duplicates):
        nodes = {n: v for n, v in self.nodes.items() if n not in avoid and n in (only or [n])}
        rows = [row for row in self.rows if {*row[:2]} <= nodes.keys() and test(row)]
        rows = [
            Row(*row[:2][:: -1 if reverse else 1], row.key, weigh(row), row.data) for row in rows
        ]
        directed, rule = self.directed and not undirected, duplicates or self.rule
        return Model(directed, rule, self.keeps_rows, self.has_keys, nodes, rows)
