"""Depth-first searches, which take each node's neighbours in the order of its row."""

from libc.stdint cimport int32_t, int64_t, uint8_t

import numpy as np

from graphstore._kernels.common cimport prefetch, tick

cdef enum:
    NEW, OPEN, DONE


def search(
    const int64_t[::1] offsets, const int32_t[::1] targets, const int32_t[::1] roots,
    int64_t shortest_cycle,
):
    """Depths, parents and perhaps a cycle. A root's parent is -1, and an unreached node's -2.

    Unless `shortest_cycle` is 0, it stops at the first cycle that has so many nodes or more.
    """
    cdef int64_t n = offsets.shape[0] - 1, i, arc, end, top, work = 0
    cdef int64_t unseen = n
    cdef int32_t node, head
    depths, parents, nodes = np.zeros(n, np.int32), np.full(n, -2, np.int32), np.empty(n, np.int32)
    cdef int32_t[::1] depth = depths, parent = parents, path = nodes
    cdef int64_t[::1] resume = np.empty(n, np.int64)
    cdef uint8_t[::1] state = np.zeros(n, np.uint8)
    with nogil:
        for i in range(roots.shape[0]):
            node = roots[i]
            if state[node] != NEW:
                continue
            top, path[0], resume[0], parent[node], state[node] = 0, node, offsets[node], -1, OPEN
            unseen -= 1
            while top >= 0 and (unseen or shortest_cycle):
                node, arc = path[top], resume[top]
                end = offsets[node + 1]
                if top >= 8:
                    prefetch(&targets[0] + resume[top - 8])
                    prefetch(&offsets[path[top - 8] + 1])
                while arc < end and state[targets[arc]] != NEW:
                    head = targets[arc]
                    if shortest_cycle and state[head] == OPEN:
                        if top - depth[head] + 1 >= shortest_cycle:
                            with gil:
                                return depths, parents, nodes[depth[head]:top + 1]
                    arc += 1
                tick(&work, 8 + arc - resume[top])
                if arc == end:
                    state[node], top = DONE, top - 1
                    continue
                head, resume[top] = targets[arc], arc + 1
                top += 1
                path[top], resume[top], state[head] = head, offsets[head], OPEN
                depth[head], parent[head], unseen = <int32_t> top, node, unseen - 1
    return depths, parents, nodes[:0]


def low_points(const int64_t[::1] offsets, const int32_t[::1] targets):
    """For rows that hold each edge both ways: when each node was entered, its parent or -1, and
    the earliest entry that an edge leads back to from it or from below it."""
    cdef int64_t n = offsets.shape[0] - 1, arc, end, top, work = 0
    cdef int32_t root, node, head, above, least, clock = 0
    entries, parents, lows = np.full((3, n), -1, np.int32)
    cdef int32_t[::1] entered = entries, parent = parents, low = lows
    cdef int32_t[::1] path = np.empty(n, np.int32), lowest = np.empty(n, np.int32)
    cdef int64_t[::1] resume = np.empty(n, np.int64)
    with nogil:
        for root in range(n):
            if entered[root] >= 0:
                continue
            top, path[0], resume[0] = 0, root, offsets[root]
            entered[root] = lowest[0] = clock
            clock += 1
            while top >= 0:
                node, arc, least = path[top], resume[top], lowest[top]
                end, above = offsets[node + 1], path[top - 1] if top else -1
                if top >= 4:
                    prefetch(&targets[0] + resume[top - 4])
                while arc < end and entered[targets[arc]] >= 0:
                    if targets[arc] != above:
                        least = min(least, entered[targets[arc]])
                    arc += 1
                tick(&work, 8 + arc - resume[top])
                if arc == end:
                    low[node], parent[node], top = least, above, top - 1
                    if top >= 0:
                        lowest[top] = min(lowest[top], least)
                    continue
                head, resume[top], lowest[top] = targets[arc], arc + 1, least
                top += 1
                path[top], resume[top] = head, offsets[head]
                entered[head] = lowest[top] = clock
                clock += 1
    return entries, parents, lows
