"""A graph's rows and supplies as the network of a cheapest flow, and the proof of such a flow."""

from typing import Any

import numpy as np

from graphstore._common.messages import quoted
from graphstore._common.values import Weight, as_weight, total
from graphstore._graphs.attributes import from_json, in_any_case
from graphstore._kernels.arrays import Array, objects, roots_of
from graphstore._kernels.cheapest_flow import Network
from graphstore._problems.framework.evidence import TOLERANCE, Evidence
from graphstore._problems.framework.job import Job
from graphstore._problems.framework.walks import Walker, csr_of
from graphstore._storage.format.names import decoded
from graphstore._storage.graphs import rows, scans
from graphstore._storage.results.results import EDGE_VALUES
from graphstore._storage.snapshots import snapshots
from graphstore._storage.snapshots.rebuild import for_kernels
from graphstore.algorithms import _cheapest_flow as textbook
from graphstore.algorithms._weights import as_written
from graphstore.errors import ExpressionError, GraphStoreError, UnsuitableGraphError, UsageError


def ends_of(job: Job) -> tuple[int, ...]:
    """The source and the target, or nothing if the supplies count."""
    sources, _, target, _ = job.numbers
    if sources is None and target is None:
        return ()
    if sources is None or target is None or len(sources) > 1 or sources[0] == target:
        raise UsageError(textbook.ONE_OR_BOTH)
    return int(sources[0]), target


def network_of(job: Job) -> Network:
    """Within the job's `db.reading()`. An undirected row gives an arc each way."""
    attributes, capacity = rows.attribute_names(job.db, job.info), job.request.settings["capacity"]
    lower = "coalesce(data.lower, 0)" if "lower" in map(str.casefold, attributes) else "0"
    try:
        tails, heads, costs, capacities, lowers = snapshots.row_columns(
            job.snapshot, [None, capacity, lower]
        )
    except ExpressionError as error:
        raise ExpressionError(str(error).replace("`weight=`", "`capacity=`")) from None
    faults = {textbook.BAD_BOUNDS: (lowers < 0) | (lowers > capacities)}
    if not job.info.directed:
        faults[textbook.ONE_WAY_ONLY] = (lowers > 0) | (costs < 0)
    for why, is_wrong in faults.items():
        for row in np.flatnonzero(is_wrong)[:1]:
            raise textbook.unusable_row(job.nodes.node(tails[row]), job.nodes.node(heads[row]), why)
    if not job.info.directed:
        tails, heads = np.append(tails, heads), np.append(heads, tails)
        costs, capacities, lowers = (np.tile(column, 2) for column in (costs, capacities, lowers))
    supplies = np.zeros(len(job.nodes), np.int32) if ends_of(job) else _supplies(job)
    return Network(tails, heads, costs, capacities, lowers, supplies)


def _supplies(job: Job) -> Array:
    given: dict[int, Weight] = {}
    for name, data in scans.nodes_with_data(job.db, job.info.id):
        supply, number = in_any_case(from_json(data), "supply"), job.nodes.find(decoded(name))
        try:
            given |= {number: as_weight(supply)} if supply is not None and number >= 0 else {}
        except GraphStoreError:
            raise UnsuitableGraphError(
                f"the supply of {quoted(decoded(name))} is {quoted(supply, 40)}, and no number"
            ) from None
    if not given:
        raise UnsuitableGraphError(
            f"no node of {job.reader.title} has the attribute 'supply'; load a column of that name "
            "with `nodes=`, or give a `source=` and a `target=`"
        )
    if sum(s if type(s) is int else as_written(s) for s in given.values()):
        supplied, demanded = (
            [s * sign for s in given.values() if s * sign > 0] for sign in (1, -1)
        )
        raise textbook.unbalanced(total(supplied), total(demanded))
    supplies = np.zeros(len(job.nodes), object)
    supplies[list(given)] = list(given.values())
    return for_kernels(supplies)


def cost_of(network: Network, flows: Array) -> Weight:
    used = np.flatnonzero(flows)
    return total(
        [c * f for c, f in zip(network.costs[used].tolist(), flows[used].tolist(), strict=True)]
    )


def certify(evidence: Evidence) -> None:
    """The flow is feasible, and what is left has no cheaper cycle and no path between its ends."""
    network, ends = network_of(evidence.job), ends_of(evidence.job)
    tails, heads, nodes = network.tails, network.heads, np.arange(evidence.graph.n)
    sources, targets, summed = evidence.whole(EDGE_VALUES)
    evidence.arcs(sources, targets)
    evidence.reals(summed)
    amounts = [*network[3:], for_kernels(objects(summed.tolist()))]
    is_exact = all(column.dtype.kind == "i" for column in amounts)
    capacities, lowers, supplies, summed = (
        c.astype(object if is_exact else float) for c in amounts
    )
    slack = 0 if is_exact else TOLERANCE * (abs(summed).sum() + abs(supplies).sum())
    left = dict(
        zip(zip(sources.tolist(), targets.tolist(), strict=True), summed.tolist(), strict=True)
    )
    flows = _shared_among_rows(network._replace(capacities=capacities, lowers=lowers), left)
    for pair in (pair for pair, rest in left.items() if abs(rest) > slack):
        evidence.require(False, "the flow from {} to {} does not fit its rows", *pair)
    np.subtract.at(supplies, tails, flows)
    np.add.at(supplies, heads, flows)
    is_kept = (abs(supplies) <= slack) | np.isin(nodes, ends)
    evidence.require(is_kept, "the flows at {} do not meet its supply", nodes)
    onward, back = flows < capacities - slack, flows > lowers + slack
    starts, stops = np.append(tails[onward], heads[back]), np.append(heads[onward], tails[back])
    if ends:
        reached = Walker(csr_of(len(nodes), starts, stops)).reached(ends[:1])
        evidence.require(not reached[ends[1]], "more could flow to {}", ends[1])
    costs = network.costs if network.costs.dtype.kind == "f" else network.costs.astype(object)
    _require_no_negative_cycle(evidence, starts, stops, np.append(costs[onward], -costs[back]))
    cost = cost_of(network, flows)
    evidence.require_value(
        cost, 1e-9 * float(abs(costs * flows).sum()) if type(cost) is float else 0
    )


def _shared_among_rows(network: Network, left: dict[tuple[int, int], Any]) -> Array:
    """Each row's flow: its lower bound, and then the cheapest first. `left` keeps what remains."""
    flows, pairs = (
        network.lowers.copy(),
        [*zip(network.tails.tolist(), network.heads.tolist(), strict=True)],
    )
    for row in np.flatnonzero(flows).tolist():
        left[pairs[row]] = left.get(pairs[row], 0) - flows[row]
    for row in np.argsort(network.costs, kind="stable").tolist():
        if left.get(pairs[row], 0) > 0:
            more = min(left[pairs[row]], network.capacities[row] - flows[row])
            flows[row], left[pairs[row]] = flows[row] + more, left[pairs[row]] - more
    return flows


def _require_no_negative_cycle(
    evidence: Evidence, tails: Array, heads: Array, costs: Array
) -> None:
    """Bellman-Ford from all nodes at once settles, unless its parents come to run in a circle."""
    n, largest = evidence.graph.n, abs(costs).max(initial=0)
    slack = 1e-9 * largest if costs.dtype.kind == "f" else 0
    costs = costs.astype(np.int64) if not slack and largest * (n + 1) < 2**61 else costs
    price, parents = np.zeros(n, costs.dtype), np.full(n, -1)
    while len(better := np.flatnonzero(price[tails] + costs < price[heads] - slack)):
        offered = price[tails[better]] + costs[better]
        np.minimum.at(price, heads[better], offered)
        taken = better[offered == price[heads[better]]]
        parents[heads[taken]] = tails[taken]
        roots = roots_of(parents)
        evidence.require(parents[roots] < 0, "a cheaper way leads round {}", roots)
