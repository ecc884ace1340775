"""Merging the weights of many edges' rows at once."""

import numpy as np

from graphstore._common.values import total
from graphstore._kernels.arrays import Array
from graphstore.errors import WeightOverflowError


class SumOverflows(Exception):
    """Its argument is the place of the first row of the edge."""


def repeated(starts: Array) -> Array:
    """The places of the rows that share their edge. `starts` marks the first row of each edge."""
    return np.flatnonzero(~(starts & np.append(starts[1:], True)))


def merged_weights(weights: Array, starts: Array, rule: str) -> Array:
    """The weight of each edge. Most rows are not repeated, so only the others are looked at."""
    firsts = np.flatnonzero(starts)
    merged: Array = weights[firsts]
    if len(firsts) < len(starts):
        rows = repeated(starts)
        groups = np.flatnonzero(starts[rows])
        merged[np.searchsorted(firsts, rows[groups])] = _reduced(weights[rows], groups, rule, rows)
    return merged


def _reduced(weights: Array, groups: Array, rule: str, rows: Array) -> Array:
    ends = np.append(groups[1:], len(weights))
    if rule in ("first", "last"):
        return weights[groups if rule == "first" else ends - 1]
    if rule != "sum":
        return (np.minimum if rule == "min" else np.maximum).reduceat(weights, groups)
    if weights.dtype.kind == "i" and abs(weights.astype(float)).sum() < 2**62:
        return np.add.reduceat(weights, groups)
    sums, values = [], weights.tolist()
    for start, end in zip(groups.tolist(), ends.tolist(), strict=True):
        try:
            sums.append(total(values[start:end]))
        except WeightOverflowError:
            raise SumOverflows(rows[start]) from None
    return np.array(sums, weights.dtype)
