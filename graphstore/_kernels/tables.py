"""A distance table as batches of work, which threads or other machines can take."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graphstore._common.values import Weight
from graphstore._kernels.arrays import Array, Distances, joined
from graphstore._kernels.pairs import FromBothEnds, FromTheSource
from graphstore._kernels.paths import TreeSearch


class Selection(NamedTuple):
    """Of each source's rows, those of `targets` or on the path to `path_to`, as far as `cutoff`."""

    cutoff: Weight | None
    targets: Array | None
    path_to: int | None

    def of(self, tree: Distances) -> Distances:
        if self.path_to is not None:
            return self.of_path(tree.path_to(self.path_to))
        if self.targets is not None:
            tree = tree.where(tree.places(self.targets))
        return self.within_cutoff(tree)

    def of_path(self, path: Distances) -> Distances:
        too_far = self.cutoff is not None and (path.distances[-1:] > self.cutoff).any()
        return path.where(np.argsort(path.targets)[: 0 if too_far else None])

    def within_cutoff(self, rows: Distances) -> Distances:
        return rows if self.cutoff is None else rows.where(rows.distances <= self.cutoff)


@dataclass(eq=False)
class DistanceTable:
    """`make()` gives the searcher. Only that recipe is pickled; each process follows it once."""

    make: Callable[[], TreeSearch]
    selection: Selection

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "search"}

    @cached_property
    def search(self) -> TreeSearch:
        return self.make()

    def rows(self, batch: Array) -> Distances:
        """The rows of a sorted array of sources, or of pairs as an array of two columns."""
        if batch.ndim == 2:
            assert isinstance(self.search, FromBothEnds | FromTheSource)
            return self.selection.within_cutoff(self.search.pairs(*batch.T))
        return joined([self._rows_of(batch[place : place + 1]) for place in range(len(batch))])

    def _rows_of(self, source: Array) -> Distances:
        cutoff, wanted, path_to = self.selection
        if path_to is not None:
            if isinstance(self.search, FromBothEnds):
                return self.selection.of_path(self.search.path(source[0], path_to).rows())
            wanted = np.array([path_to], np.int32)
        return self.selection.of(self.search.tree(source, cutoff, wanted))
