"""A flow of least cost, in exact integers."""

from typing import NamedTuple

import numpy as np

from graphstore import _kernels as kernels
from graphstore._kernels.arrays import Array
from graphstore._kernels.exact import FixedPoint


class Network(NamedTuple):
    """Arcs, which may be parallel, and each node's supply."""

    tails: Array
    heads: Array
    costs: Array
    capacities: Array
    lowers: Array
    supplies: Array


def cheapest_flow(network: Network, ends: tuple[int, ...]) -> tuple[Array, int]:
    """Each arc's flow, and a node that cannot get rid of its supply, or -1.

    With a source and a target as `ends`, as much as can flows between them.
    """
    arcs, nodes = len(network.tails), len(network.supplies)
    if any(numbers.dtype == object for numbers in network) or arcs + nodes >= 2**31 - 2:
        raise kernels.OutOfRange("the network's numbers do not fit the kernel")
    amounts = np.concatenate(network[3:])
    if amounts.dtype.kind == "f" and abs(amounts).max(initial=0) >= 2**53:
        raise kernels.OutOfRange("floats mix with integers that no float can hold")
    costs, fixed = FixedPoint(network.costs, nodes + 1), FixedPoint(amounts, len(amounts))
    both = [costs.values, fixed.values]
    if any(values.dtype.kind == "V" for values in both):
        widen = kernels.compiled("wide").widen
        both = [values if values.dtype.kind == "V" else widen(values, 0) for values in both]
    else:
        both = [values.astype(np.int64) for values in both]
    flows, stuck = kernels.compiled("simplex").cheapest(
        *network[:2], both[0], *np.split(both[1], [arcs, 2 * arcs]), np.array(ends, np.int32)
    )
    return fixed.restore(flows), stuck
