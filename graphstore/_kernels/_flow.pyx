"""Dinic's algorithm. The residual network is implicit: each edge has a capacity and a flow."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t

import numpy as np

from graphstore._kernels.common cimport address_of, prefetch, tick, wide

ctypedef fused amount_t:
    int32_t
    int64_t
    wide


cdef struct Inedge:
    int32_t source
    int32_t edge


cdef struct Step:  # From `node` towards the target: along the edge, or against it.
    int32_t node
    int32_t edge
    bint along


cdef class Network:
    """A graph of fewer than 2 ** 31 edges, with each node's inedges and the working memory."""

    cdef int64_t n
    cdef bint directed
    cdef const int64_t[::1] offsets
    cdef const int32_t[::1] targets
    cdef uint32_t[::1] first_in, tried
    cdef int32_t[::1] level, queue
    cdef uint8_t[::1] may_return  # Whether flow could go back over one of the node's inedges.
    cdef Inedge* into
    cdef Step* path
    cdef object held

    def __init__(self, const int64_t[::1] offsets, const int32_t[::1] targets, bint directed):
        cdef int64_t n = offsets.shape[0] - 1, m = targets.shape[0], node, edge
        self.n, self.directed, self.offsets, self.targets = n, directed, offsets, targets
        self.first_in, self.tried = np.zeros(n + 2, np.uint32), np.empty(n, np.uint32)
        self.level, self.queue = np.empty(n, np.int32), np.empty(n, np.int32)
        self.may_return = np.full(n, not directed, np.uint8)
        self.held = np.empty(m, f"V{sizeof(Inedge)}"), np.empty(n, f"V{sizeof(Step)}")
        self.into, self.path = <Inedge*> address_of(self.held[0]), <Step*> address_of(self.held[1])
        cdef uint32_t* fill = &self.first_in[1]  # It ends up as the next node's start.
        with nogil:
            for edge in range(m):
                fill[targets[edge] + 1] += 1
            for node in range(n):
                fill[node + 1] += fill[node]
            for node in range(n):
                for edge in range(offsets[node], offsets[node + 1]):
                    if edge + 16 < m:
                        prefetch(self.into + fill[targets[edge + 16]])
                    self.into[fill[targets[edge]]] = Inedge(<int32_t> node, <int32_t> edge)
                    fill[targets[edge]] += 1

    def max_flow(self, capacities, int32_t source, int32_t target):
        """Each edge's flow (negative if backwards), the total, and the source's side."""
        flows, total = np.zeros(len(capacities), capacities.dtype), np.zeros(1, f"V{sizeof(wide)}")
        cdef void* capacity = address_of(capacities)
        cdef void* flow = address_of(flows)
        cdef wide* sent = <wide*> address_of(total)
        if capacities.dtype == np.int32:
            solve(self, <int32_t*> capacity, <int32_t*> flow, sent, source, target)
        elif capacities.dtype == np.int64:
            solve(self, <int64_t*> capacity, <int64_t*> flow, sent, source, target)
        else:
            solve[wide](self, <wide*> capacity, <wide*> flow, sent, source, target)
        return flows, total, np.asarray(self.level) >= 0


cdef int solve(
    Network net, amount_t* capacity, amount_t* flow, wide* sent, int32_t source, int32_t target
) except -1:
    with nogil:
        while find_levels(net, capacity, flow, source, target):
            block(net, capacity, flow, sent, source, target)
    return 0


cdef inline amount_t spare(
    Network net, amount_t* capacity, amount_t* flow, int64_t edge, bint along
) noexcept nogil:
    if along:
        return capacity[edge] - flow[edge]
    return flow[edge] if net.directed else capacity[edge] + flow[edge]


cdef int find_levels(
    Network net, amount_t* capacity, amount_t* flow, int32_t source, int32_t target
) except -1 nogil:
    """Search breadth-first over spare capacity, and tell whether the target was reached."""
    cdef int64_t i, edge, front = 0, back = 1, work = 0
    cdef int32_t node, other
    net.level[:] = -1
    net.level[source], net.queue[0] = 0, source
    while front < back and net.level[target] < 0:
        if front + 16 < back:
            prefetch(&net.offsets[net.queue[front + 16]])
            prefetch(&net.offsets[net.queue[front + 16] + 1])
            for i in range(2):  # Its first edge and its last may lie on two lines of the cache.
                edge = net.offsets[net.queue[front + 8] + i]
                prefetch(&net.targets[0] + edge)
                prefetch(capacity + edge)
                prefetch(flow + edge)
        node = net.queue[front]
        front += 1
        for i in range(net.offsets[node], net.offsets[node + 1]):
            other = net.targets[i]
            if net.level[other] < 0 and spare(net, capacity, flow, i, True) > 0:
                net.level[other], net.queue[back] = net.level[node] + 1, other
                back += 1
        if net.may_return[node]:
            for i in range(net.first_in[node], net.first_in[node + 1]):
                other = net.into[i].source
                if net.level[other] < 0 and spare(net, capacity, flow, net.into[i].edge, False) > 0:
                    net.level[other], net.queue[back] = net.level[node] + 1, other
                    back += 1
        tick(&work, 8 + net.offsets[node + 1] - net.offsets[node])
    tick(&work, 4_000_001)
    return net.level[target] >= 0


cdef int block(
    Network net, amount_t* capacity, amount_t* flow, wide* sent, int32_t source, int32_t target
) except -1 nogil:
    """Saturate every shortest path. Walking from the target meets fewer dead ends."""
    cdef int64_t i, depth = 0, work = 0
    cdef int32_t node
    cdef Step* path = net.path
    cdef amount_t amount
    net.tried[:] = 0
    while True:
        node = path[depth - 1].node if depth else target
        tick(&work, 16)
        if node == source:
            amount = spare(net, capacity, flow, path[0].edge, path[0].along)
            for i in range(depth):
                amount = min(amount, spare(net, capacity, flow, path[i].edge, path[i].along))
            sent[0] += amount
            tick(&work, depth)
            for i in range(depth - 1, -1, -1):
                flow[path[i].edge] += amount if path[i].along else -amount
                net.may_return[net.targets[path[i].edge]] = True
                if spare(net, capacity, flow, path[i].edge, path[i].along) == 0:
                    depth = i
        elif step_back(net, capacity, flow, node, path + depth):
            depth += 1
        elif depth == 0:
            return 0
        else:
            net.level[node] = -1
            depth -= 1


cdef inline bint step_back(
    Network net, amount_t* capacity, amount_t* flow, int32_t node, Step* step
) noexcept nogil:
    """Find the first untried way into a node from the level before: inedges, then outedges."""
    cdef int64_t edge, inedges = net.first_in[node + 1] - net.first_in[node]
    cdef int64_t ways = inedges + net.offsets[node + 1] - net.offsets[node]
    cdef Inedge inedge
    while net.tried[node] < ways:
        if net.tried[node] < inedges:
            inedge = net.into[net.first_in[node] + net.tried[node]]
            step[0] = Step(inedge.source, inedge.edge, True)
        else:
            edge = net.offsets[node] + net.tried[node] - inedges
            step[0] = Step(net.targets[edge], <int32_t> edge, False)
        if (
            net.level[step.node] == net.level[node] - 1
            and spare(net, capacity, flow, step.edge, step.along) > 0
        ):
            return True
        net.tried[node] += 1
    return False
