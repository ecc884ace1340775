"""Finding the nearest of many points, in two or three dimensions."""

from typing import NamedTuple

import numpy as np

from graphstore import _kernels as kernels
from graphstore._common.threads import cores, map_in_threads
from graphstore._kernels.arrays import Array

_BATCH = 20_000


class PointTree(NamedTuple):
    """A k-d tree. `labels` gives each point's place in the list that the tree was made from.

    Without the kernels it has no `axes`, and every point is compared.
    """

    points: Array
    labels: Array
    axes: Array

    @classmethod
    def of(cls, points: Array) -> "PointTree":
        labels = np.arange(len(points), dtype=np.int32)
        tree = cls(points.copy(), labels, np.zeros(len(points) * kernels.available(), np.uint8))
        if kernels.available():
            kernels.compiled("nearest").Tree(*tree).arrange()
        return tree

    @staticmethod
    def is_sound(size: int, dimensions: int, labels: Array, axes: Array) -> bool:
        """Whether a search could follow these without leaving its arrays."""
        fits = len(labels) == size > 0 and len(axes) in (0, size)
        return bool(
            fits and axes.max(initial=0) < dimensions and 0 <= labels.min() <= labels.max() < size
        )

    def nearest(self, asked: Array) -> tuple[Array, Array]:
        """The label of each one's nearest point, the least if several tie, and the distance."""
        batches = (
            np.array_split(asked, 1 + len(asked) // _BATCH) if len(asked) > _BATCH else [asked]
        )
        found = map_in_threads(self._nearest, batches, min(cores(), len(batches)))
        labels, squares = map(np.concatenate, zip(*found, strict=True))
        return labels, np.sqrt(squares)

    def _nearest(self, asked: Array) -> tuple[Array, Array]:
        labels, least = np.empty(len(asked), np.int32), np.empty(len(asked))
        if kernels.available() and len(self.axes):
            labels, least = kernels.compiled("nearest").Tree(*self).nearest(asked)
            return labels, least
        for place, point in enumerate(asked):
            squares = ((self.points - point) ** 2).sum(axis=1)
            least[place] = squares.min()
            labels[place] = self.labels[squares == least[place]].min()
        return labels, least
