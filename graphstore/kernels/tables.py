"""A distance table as batches of work, which threads or other machines can take."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from graphstore.kernels.arrays import Array, Distances, joined
from graphstore.kernels.pairs import FromBothEnds


@dataclass(eq=False)
class Table:
    """`make()` gives the searcher. Only that recipe is pickled, and each process follows it once.

    Of each source's rows the table keeps those of `targets`, or those on the path to `path_to`;
    and only as far as `cutoff`.
    """

    make: Callable[[], Any]
    cutoff: Any = None
    targets: Array | None = None
    path_to: int | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "search"}

    @cached_property
    def search(self) -> Any:
        return self.make()

    def rows(self, batch: Array) -> Distances:
        """The rows of a sorted array of sources, or of pairs as an array of two columns."""
        if batch.ndim == 2:
            return self._within_cutoff(self.search.pairs(*batch.T))
        return joined([self._rows_of(batch[place : place + 1]) for place in range(len(batch))])

    def selected(self, tree: Distances) -> Distances:
        if self.targets is not None:
            tree = tree.where(tree.places(self.targets))
        return self._within_cutoff(tree)

    def _rows_of(self, source: Array) -> Distances:
        if self.path_to is None:
            return self.selected(self.search.tree(source, self.cutoff, self.targets))
        if isinstance(self.search, FromBothEnds):
            path = self.search.path(source[0], self.path_to)
        else:
            tree = self.search.tree(source, self.cutoff, np.array([self.path_to], np.int32))
            path = tree.path_to(self.path_to)
        too_far = self.cutoff is not None and (path.distances[-1:] > self.cutoff).any()
        return path.where(np.argsort(path.targets)[: 0 if too_far else None])

    def _within_cutoff(self, rows: Distances) -> Distances:
        return rows if self.cutoff is None else rows.where(rows.distances <= self.cutoff)
