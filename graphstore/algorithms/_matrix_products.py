"""All pairs by matrix multiplication, with min in place of + and + in place of times."""

from graphstore.algorithms._all_pairs import DistanceMatrix, MatrixMethod
from graphstore.algorithms._weights import INFINITY


def _min_plus(left: DistanceMatrix, right: DistanceMatrix) -> DistanceMatrix:
    """The shortest ways that follow a path of `left` and then one of `right`."""
    product = {source: dict(row) for source, row in left.items()}
    for source, row in product.items():
        for middle, to_middle in left[source].items():
            if to_middle != INFINITY:
                for target, onward in right[middle].items():
                    if onward != INFINITY and to_middle + onward < row[target]:
                        row[target] = to_middle + onward
    return product


class SlowAllPairs(MatrixMethod):
    """Lengthen all paths by one edge at a time, until that shortens none.

    Time O(V^4) at worst, space O(V^2).

    >>> from graphstore.generators import path
    >>> algorithm = SlowAllPairs(path(4))
    >>> algorithm.run()
    >>> algorithm.distance[3][0], algorithm.path(3, 0)
    (3, [3, 2, 1, 0])
    """

    def run(self) -> None:
        """Multiply by the matrix of weights until nothing changes."""
        matrix = weights = self._start()
        while (longer := _min_plus(matrix, weights)) != matrix:
            matrix = longer
        self._finish(matrix)


class FasterAllPairs(MatrixMethod):
    """Square the table, doubling the edges that a path may have, until that shortens none.

    Time O(V^3 log V) at worst, space O(V^2).

    >>> from graphstore.generators import path
    >>> algorithm = FasterAllPairs(path(9))
    >>> algorithm.run()
    >>> algorithm.distance[0][8]
    8
    """

    def run(self) -> None:
        """Multiply the matrix by itself until nothing changes."""
        matrix = self._start()
        while (squared := _min_plus(matrix, matrix)) != matrix:
            matrix = squared
        self._finish(matrix)
