"""Dinic's algorithm."""

from libc.stdint cimport int32_t, int64_t, uint32_t

import numpy as np

from graphstore.kernels.common cimport address_of, prefetch, tick, wide

ctypedef fused amount_t:
    int32_t
    int64_t
    wide


cdef class Network:
    """The residual network: each edge as two arcs that know each other's place."""

    cdef int64_t n
    cdef uint32_t[::1] first, opposite, arc_of_edge, current, path
    cdef int32_t[::1] head, level, queue

    def __init__(self, const int64_t[::1] offsets, const int32_t[::1] targets):
        cdef int64_t n = offsets.shape[0] - 1, m = targets.shape[0], node, edge
        cdef uint32_t forward, backward
        self.n = n
        self.first, self.current = np.zeros(n + 1, np.uint32), np.empty(n, np.uint32)
        self.head, self.opposite = np.empty(2 * m, np.int32), np.empty(2 * m, np.uint32)
        self.arc_of_edge, self.path = np.empty(m, np.uint32), np.empty(n, np.uint32)
        self.level, self.queue = np.full(n, -1, np.int32), np.empty(n, np.int32)
        with nogil:
            for edge in range(m):
                self.first[targets[edge] + 1] += 1
            for node in range(n):
                self.current[node] = self.first[node] + offsets[node + 1] - offsets[node]
                self.first[node + 1] += self.current[node]
            for node in range(n):
                for edge in range(offsets[node], offsets[node + 1]):
                    if edge + 16 < m:
                        prefetch(&self.head[0] + self.current[targets[edge + 16]])
                        prefetch(&self.opposite[0] + self.current[targets[edge + 16]])
                    forward = self.first[node] + edge - offsets[node]
                    backward = self.current[targets[edge]]
                    self.current[targets[edge]] += 1
                    self.head[forward], self.head[backward] = targets[edge], <int32_t> node
                    self.opposite[forward], self.opposite[backward] = backward, forward
                    self.arc_of_edge[edge] = forward

    def max_flow(self, capacities, bint directed, int32_t source, int32_t target):
        """Each edge's flow (negative if backwards), the total, and the source's side."""
        spares = np.zeros(2 * len(capacities), capacities.dtype)
        flows, total = capacities.copy(), np.zeros(1, capacities.dtype)
        cdef void* spare = address_of(spares)
        cdef void* flow = address_of(flows)
        cdef void* out = address_of(total)
        if capacities.dtype == np.int32:
            solve(self, <int32_t*> spare, <int32_t*> flow, <int32_t*> out, directed, source, target)
        elif capacities.dtype == np.int64:
            solve(self, <int64_t*> spare, <int64_t*> flow, <int64_t*> out, directed, source, target)
        else:
            solve[wide](self, <wide*> spare, <wide*> flow, <wide*> out, directed, source, target)
        return flows, total, np.asarray(self.level) >= 0


cdef int solve(
    Network net, amount_t* spare, amount_t* flow, amount_t* sent, bint directed, int32_t source,
    int32_t target,
) except -1:
    cdef int64_t edge, m = net.arc_of_edge.shape[0]
    with nogil:
        for edge in range(m):
            spare[net.arc_of_edge[edge]] = flow[edge]
            if not directed:
                spare[net.opposite[net.arc_of_edge[edge]]] = flow[edge]
        while find_levels(net, spare, source, target):
            block(net, spare, sent, source, target)
        for edge in range(m):
            flow[edge] -= spare[net.arc_of_edge[edge]]
    return 0


cdef int find_levels(Network net, amount_t* spare, int32_t source, int32_t target) except -1 nogil:
    """Search breadth-first over spare capacity, and tell whether the target was reached."""
    cdef int64_t front = 0, back = 1, work = 0
    cdef uint32_t arc
    cdef int32_t node, head
    net.level[:] = -1
    net.level[source], net.queue[0] = 0, source
    while front < back and net.level[target] < 0:
        if front + 16 < back:
            prefetch(&net.first[net.queue[front + 16]])
            prefetch(&net.head[0] + net.first[net.queue[front + 8]])
            prefetch(spare + net.first[net.queue[front + 8]])
        node = net.queue[front]
        front += 1
        for arc in range(net.first[node], net.first[node + 1]):
            head = net.head[arc]
            if spare[arc] > 0 and net.level[head] < 0:
                net.level[head] = net.level[node] + 1
                net.queue[back] = head
                back += 1
        tick(&work, 8 + net.first[node + 1] - net.first[node])
    tick(&work, 4_000_001)
    return net.level[target] >= 0


cdef int block(
    Network net, amount_t* spare, amount_t* sent, int32_t source, int32_t target
) except -1 nogil:
    """Saturate every shortest path. Walking from the target meets fewer dead ends."""
    cdef int64_t i, depth = 0, work = 0
    cdef uint32_t arc
    cdef int32_t node = target
    cdef amount_t amount
    net.current[:] = net.first[:net.n]
    while True:
        if node == source:
            amount = spare[net.path[0]]
            for i in range(depth):
                if spare[net.path[i]] < amount:
                    amount = spare[net.path[i]]
            sent[0] += amount
            tick(&work, depth)
            for i in range(depth - 1, -1, -1):
                spare[net.path[i]] -= amount
                spare[net.opposite[net.path[i]]] += amount
                if spare[net.path[i]] == 0:
                    depth = i
            node = net.head[net.path[depth]]
            continue
        arc = net.current[node]
        while arc < net.first[node + 1] and not (
            net.level[net.head[arc]] == net.level[node] - 1 and spare[net.opposite[arc]] > 0
        ):
            arc += 1
        tick(&work, 4 + arc - net.current[node])
        net.current[node] = arc
        if arc < net.first[node + 1]:
            net.path[depth] = net.opposite[arc]
            depth += 1
            node = net.head[arc]
        elif depth == 0:
            return 0
        else:
            net.level[node] = -1
            depth -= 1
            node = net.head[net.path[depth]]
