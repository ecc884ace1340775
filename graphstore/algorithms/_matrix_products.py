"""All pairs by matrix multiplication, with min in place of + and + in place of times."""

from graphstore.algorithms._all_pairs import DistanceMatrix, MatrixMethod, improved


def _min_plus(left: DistanceMatrix, right: DistanceMatrix) -> DistanceMatrix:
    product = {source: dict(row) for source, row in left.items()}
    for source in left:
        for middle in left:
            improved(product[source], left[source][middle], right[middle])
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

    def _improve(self, table: DistanceMatrix) -> DistanceMatrix:
        weights = table
        while (longer := _min_plus(table, weights)) != table:
            table = longer
        return table


class FasterAllPairs(MatrixMethod):
    """Square the table, doubling the edges that a path may have, until that shortens none.

    Time O(V^3 log V) at worst, space O(V^2).

    >>> from graphstore.generators import path
    >>> algorithm = FasterAllPairs(path(9))
    >>> algorithm.run()
    >>> algorithm.distance[0][8]
    8
    """

    def _improve(self, table: DistanceMatrix) -> DistanceMatrix:
        while (squared := _min_plus(table, table)) != table:
            table = squared
        return table
