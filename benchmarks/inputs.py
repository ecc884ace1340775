"""The generated inputs: seeded, free of loops and repeats, and in random row order."""

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv
from scipy import sparse

from benchmarks.measure import GRAPHSTORE, process

ROME, ROME_NODES = "rome-edges.csv.gz", "rome-nodes.csv.gz"


class Edges(NamedTuple):
    n: int
    sources: Any
    targets: Any
    weights: Any

    def table(self) -> Any:
        return pa.table({"source": self.sources, "target": self.targets, "weight": self.weights})

    def matrix(self) -> Any:
        ends = self.sources.astype(np.int32), self.targets.astype(np.int32)
        return sparse.csr_array((self.weights.astype(float), ends), shape=(self.n, self.n))

    def where(self, kept: Any) -> "Edges":
        return Edges(self.n, self.sources[kept], self.targets[kept], self.weights[kept])

    def undirected(self) -> "Edges":
        """Each pair of nodes once, from the smaller."""
        low, high = np.minimum(self.sources, self.targets), np.maximum(self.sources, self.targets)
        once = np.unique(low * self.n + high, return_index=True)[1]
        return Edges(self.n, low, high, self.weights).where(once)


def weighted(n: int, sources: Any, targets: Any, floats: bool = False) -> Edges:
    random, size = np.random.default_rng(1), len(sources)
    weights = random.uniform(1, 1000, size) if floats else random.integers(1, 1001, size)
    return Edges(n, sources, targets, weights).where(random.permutation(size))


def grid_lines(side: int) -> tuple[Any, Any]:
    nodes = np.arange(side * side).reshape(side, side)
    across, down = (nodes[:, :-1], nodes[:, 1:]), (nodes[:-1], nodes[1:])
    one, other = (np.r_[a.ravel(), b.ravel()] for a, b in zip(across, down, strict=True))
    return one, other


def grid(nodes: int, floats: bool = False) -> Edges:
    side = math.isqrt(nodes)
    one, other = grid_lines(side)
    return weighted(side * side, np.r_[one, other], np.r_[other, one], floats)


def skewed(n: int, m: int, floats: bool = False) -> Edges:
    """Both ends are n times the square of a uniform number, under shuffled names."""
    random = np.random.default_rng(0)
    sources, targets = ((n * random.random(m + m // 8) ** 2).astype(np.int64) for _ in range(2))
    keys = np.sort((sources * n + targets)[sources != targets])
    keys = random.permutation(keys[np.r_[True, keys[1:] != keys[:-1]]])[:m]
    used = np.zeros(n, bool)
    used[keys // n] = used[keys % n] = True
    names = np.zeros(n, np.int64)
    names[used] = np.r_[0, 1 + random.permutation(used.sum() - 1)]  # The largest hub stays 0.
    return weighted(int(used.sum()), names[keys // n], names[keys % n], floats)


def roads(side: int) -> Edges:
    """An undirected grid. Every 8th line is twice as fast, and every 64th four times.

    A tenth of the other streets are missing, and only the largest component is kept.
    """
    random, (one, other) = np.random.default_rng(2), grid_lines(side)
    line = np.where(other - one == 1, one // side, one % side)
    speed = 1 + (line % 8 == 0) + 2 * (line % 64 == 0)
    edges = Edges(side * side, one, other, random.integers(80, 161, len(one)) // speed)
    edges = edges.where((speed > 1) | (random.random(len(one)) > 0.1))
    labels = sparse.csgraph.connected_components(edges.matrix(), directed=False)[1]
    kept = labels == np.bincount(labels).argmax()
    edges, names = edges.where(kept[edges.sources]), np.cumsum(kept) - 1
    return Edges(int(kept.sum()), names[edges.sources], names[edges.targets], edges.weights)


def real_data(name: str) -> Path | None:
    """A folder of public graphs, if `GRAPHSTORE_TEST_DATA` leads to it."""
    folder = Path(os.environ.get("GRAPHSTORE_TEST_DATA", "."), name)
    return folder if folder.exists() else None


def rome() -> Edges | None:
    """Its streets, each in one direction, if they are at hand."""
    if not (folder := real_data("roads")):
        return None
    sources, targets, lengths = (c.to_numpy() for c in csv.read_csv(folder / ROME).columns[:3])
    names, (sources, targets) = np.unique([sources, targets], return_inverse=True)
    return Edges(len(names), sources, targets, lengths).where(sources != targets).undirected()


@dataclass
class Inputs:
    """Files are kept in `folder`. `scale` is 1 for the sizes that the targets speak of."""

    folder: Path
    scale: float

    def size(self, full: int) -> int:
        return max(int(full * self.scale), 50)

    def edges(self, shape: str, variant: str = "integers") -> Edges:
        floats, times = variant == "float weights", 10 if shape == "tenfold" else 1
        if shape == "grid":
            return grid(self.size(1_000_000), floats)
        return skewed(self.size(500_000 * times), self.size(5_000_000 * times), floats)

    def file(self, shape: str, variant: str = "integers") -> Path:
        """A CSV file with a header. Beside it, `.nodes.csv` lists the nodes, which Kuzu needs."""
        path = self.folder / f"{shape}-{variant.split()[0]}.csv"
        if not path.exists():
            edges = self.edges(shape, variant)
            table, names = edges.table(), pa.array(np.arange(edges.n))
            if variant == "text names":
                names = pc.binary_join_element_wise("node_", names.cast(pa.string()), "")
                ends = {end: names.take(table[end]) for end in ("source", "target")}
                table = pa.table(ends | {"weight": table["weight"]})
            write_csv(pa.table({"id": names}), path.with_suffix(".nodes.csv"))
            write_csv(table, path, " " if variant == "blanks" else ",")
        return path

    def rows(self) -> tuple[Edges, dict[str, Any]]:
        """A million skewed edges, and three attributes for each."""
        edges, random = skewed(self.size(100_000), self.size(1_000_000)), np.random.default_rng(4)
        size, classes = len(edges.sources), ["motorway", "main", "street", "lane", "track"]
        speeds, tolls = random.choice([30, 50, 70, 100, 130], size), random.integers(0, 900, size)
        return edges, {"speed": speeds, "class": random.choice(classes, size), "toll": tolls / 100}

    def rows_file(self) -> Path:
        """Those rows as CSV, with the key `id` and the weight `length`."""
        path = self.folder / "rows.csv"
        if not path.exists():
            edges, attributes = self.rows()
            ends = {"source": edges.sources, "target": edges.targets, "length": edges.weights}
            write_csv(pa.table({"id": np.arange(len(edges.sources))} | ends | attributes), path)
        return path

    def store(self, shape: str, variant: str = "integers") -> Path:
        """A new store that holds the file as graph g."""
        path = self.folder / "store.db"
        for old in self.folder.glob("store.db*"):
            old.unlink()
        process(GRAPHSTORE, "load", path, "g", self.file(shape, variant))
        return path


def write_csv(table: Any, path: Path, separator: str = ",") -> None:
    partial = path.with_suffix(".partial")
    with partial.open("wb") as file:
        file.write(separator.join(table.column_names).encode() + b"\n")
        options = csv.WriteOptions(include_header=False, delimiter=separator, quoting_style="none")
        csv.write_csv(table, file, options)
    partial.replace(path)
