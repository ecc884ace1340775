"""The network simplex method, for a flow of least cost.

The flow is kept on a spanning tree, and at a bound on every other arc. An arc that would lower the
cost enters the tree, and one that its cycle fills or empties leaves. At first each node hangs from
an extra root by a very dear arc; if flow stays on one of those, the supplies cannot be met.
"""

from libc.math cimport sqrt
from libc.stdint cimport int8_t, int32_t, int64_t

import numpy as np

from graphstore._kernels.common cimport address_of, tick, wide

ctypedef fused number:
    int64_t
    wide


cdef struct Branch:  # A node of the tree.
    int32_t parent, arc, depth, child, before, after


cdef inline void detach(Branch* tree, int32_t node) noexcept nogil:
    if tree[node].before < 0:
        tree[tree[node].parent].child = tree[node].after
    else:
        tree[tree[node].before].after = tree[node].after
    if tree[node].after >= 0:
        tree[tree[node].after].before = tree[node].before


cdef inline void attach(Branch* tree, int32_t node, int32_t parent, int32_t arc) noexcept nogil:
    tree[node].parent, tree[node].arc = parent, arc
    tree[node].before, tree[node].after = -1, tree[parent].child
    if tree[parent].child >= 0:
        tree[tree[parent].child].before = node
    tree[parent].child = node


cdef void rehang(
    Branch* tree, number* price, number change, int32_t top, int32_t old_top, int32_t parent,
    int32_t arc,
) noexcept nogil:
    """Hang the subtree of `old_top` from `parent` by its node `top`, and change its prices."""
    cdef int32_t node = top, above, old_arc
    while parent != old_top:
        above, old_arc = tree[node].parent, tree[node].arc
        detach(tree, node)
        attach(tree, node, parent, arc)
        node, parent, arc = above, node, old_arc
    node = top
    while True:
        price[node] += change
        tree[node].depth = tree[tree[node].parent].depth + 1
        if tree[node].child >= 0:
            node = tree[node].child
            continue
        while node != top and tree[node].after < 0:
            node = tree[node].parent
        if node == top:
            return
        node = tree[node].after


cdef struct Network:
    int64_t arcs  # The real ones. One for each node follows them.
    int32_t* tail
    int32_t* head
    int8_t* state  # 1 if it is empty, -1 if it is full, and 0 in the tree.
    Branch* tree


cdef void pivot(
    Network net, number* cost, number* room, number* flow, number* price, int32_t entering
) noexcept nogil:
    """Send flow round the arc's cycle. Of the arcs that block it, the last one leaves."""
    cdef Branch* tree = net.tree
    cdef int32_t start = net.tail[entering], end = net.head[entering], blocked = -1, node, arc
    cdef number amount = room[entering], most, gain
    cdef bint is_on_end_side = False
    if net.state[entering] < 0:
        start, end = end, start
    cdef int32_t one = start, other = end
    while one != other:
        if tree[one].depth >= tree[other].depth:
            one = tree[one].parent
        else:
            other = tree[other].parent
    node = start
    while node != one:
        arc = tree[node].arc
        most = flow[arc] if net.tail[arc] == node else room[arc] - flow[arc]
        if most < amount:
            amount, blocked = most, node
        node = tree[node].parent
    node = end
    while node != one:
        arc = tree[node].arc
        most = room[arc] - flow[arc] if net.tail[arc] == node else flow[arc]
        if most <= amount:
            amount, blocked, is_on_end_side = most, node, True
        node = tree[node].parent
    if amount:
        flow[entering] += net.state[entering] * amount
        push(net, flow, end, one, amount)
        push(net, flow, start, one, -amount)
    if blocked < 0:
        net.state[entering] = -net.state[entering]
        return
    net.state[tree[blocked].arc], net.state[entering] = -1 if flow[tree[blocked].arc] else 1, 0
    one, other = (end, start) if is_on_end_side else (start, end)
    gain = cost[entering] + price[net.tail[entering]] - price[net.head[entering]]
    rehang(tree, price, gain if one == net.head[entering] else -gain, one, blocked, other, entering)


cdef inline void push(
    Network net, number* flow, int32_t node, int32_t top, number amount
) noexcept nogil:
    while node != top:
        flow[net.tree[node].arc] += amount if net.tail[net.tree[node].arc] == node else -amount
        node = net.tree[node].parent


cdef int64_t solve(
    Network net, int64_t n, number* cost, number* room, number* lower, number* supply,
    number* flow, number* price, bint returns,
) except -2 nogil:
    cdef int64_t arc, node, best, m = net.arcs, place = 0, looked, work = 0
    cdef int64_t block = max(<int64_t> sqrt(m), 10)
    cdef number dear = 1, plenty = 1, least, gain
    for arc in range(m):
        dear = max(dear, 1 + (cost[arc] if cost[arc] > 0 else -cost[arc]))
        plenty, room[arc] = plenty + room[arc], room[arc] - lower[arc]
        supply[net.tail[arc]] -= lower[arc]
        supply[net.head[arc]] += lower[arc]
    dear *= n + 1
    if returns:  # The last arc pays more than any path costs.
        cost[m - 1], room[m - 1] = -dear, plenty
    net.tree[n] = Branch(-1, -1, 0, -1, -1, -1)
    for node in range(n):
        arc = m + node
        net.tail[arc], net.head[arc] = (node, n) if supply[node] >= 0 else (n, node)
        cost[arc], flow[arc] = 3 * dear, supply[node] if supply[node] >= 0 else -supply[node]
        room[arc] = 4 * plenty + flow[arc]
        price[node] = -3 * dear if supply[node] >= 0 else 3 * dear
        net.tree[node].depth, net.tree[node].child, net.state[arc] = 1, -1, 0
        attach(net.tree, <int32_t> node, <int32_t> n, <int32_t> arc)
    while True:
        best, least, looked = -1, 0, 0
        while best < 0 and looked < m:  # The best arc of the next block that has a good one.
            for arc in range(place, min(place + block, m)):
                gain = net.state[arc] * (cost[arc] + price[net.tail[arc]] - price[net.head[arc]])
                if gain < least:
                    best, least = arc, gain
            looked += min(block, m - place)
            place = place + block if place + block < m else 0
        if best < 0:
            break
        pivot(net, cost, room, flow, price, <int32_t> best)
        tick(&work, 4 * looked)
    for arc in range(m):
        flow[arc] += lower[arc]
    for node in range(n):
        if flow[m + node] and net.tail[m + node] == node:
            return node
    return -1


def cheapest(tails, heads, costs, capacities, lowers, supplies, ends):
    """The flow on each arc, and a node that cannot get rid of its supply, or -1.

    The four kinds of numbers have one type, with bits to spare. `ends` is empty, or else holds the
    source and the target of a maximum flow.
    """
    cdef int64_t n = len(supplies), stuck
    cdef bint returns = len(ends) > 0, is_wide = costs.dtype.kind == "V"
    cdef Network net
    net.arcs = len(tails) + returns

    def padded(values):
        return np.concatenate([values, np.zeros(net.arcs + n + 1 - len(values), values.dtype)])

    tails, heads = padded(np.append(tails, ends[1:])), padded(np.append(heads, ends[:1]))
    numbers = [*map(padded, (costs, capacities, lowers, supplies, costs[:0], costs[:0]))]
    states, branches = np.ones(len(tails), np.int8), np.empty((n + 1, 6), np.int32)
    net.tail, net.head = <int32_t*> address_of(tails), <int32_t*> address_of(heads)
    net.state, net.tree = <int8_t*> address_of(states), <Branch*> address_of(branches)
    cdef void* at[6]
    for place, values in enumerate(numbers):
        at[place] = address_of(values)
    with nogil:
        if is_wide:
            stuck = solve[wide](
                net, n, <wide*> at[0], <wide*> at[1], <wide*> at[2], <wide*> at[3], <wide*> at[4],
                <wide*> at[5], returns,
            )
        else:
            stuck = solve[int64_t](
                net, n, <int64_t*> at[0], <int64_t*> at[1], <int64_t*> at[2], <int64_t*> at[3],
                <int64_t*> at[4], <int64_t*> at[5], returns,
            )
    return numbers[4][:len(costs)], stuck
