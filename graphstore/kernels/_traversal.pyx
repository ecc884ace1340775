"""Searches that ignore weights."""

from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint8_t
from libc.stdlib cimport free

import numpy as np

from graphstore.kernels.common cimport find_root, prefetch, tick
from graphstore.kernels.heaps cimport Items, heap_pop, heap_push


def breadth_first(
    const int64_t[::1] offsets, const int32_t[::1] targets, const int32_t[::1] roots,
    int64_t deepest, int64_t goal,
):
    """Search from each root not yet seen. Return depths and parents; -1 stands for none."""
    cdef int64_t n = offsets.shape[0] - 1, i, arc, front = 0, back = 0, work = 0
    cdef int32_t node, head
    depths, parents = np.full(n, -1, np.int32), np.full(n, -1, np.int32)
    cdef int32_t[::1] depth = depths, parent = parents, queue = np.empty(n, np.int32)
    cdef uint8_t[::1] seen = np.zeros(n, np.uint8)
    with nogil:
        for i in range(roots.shape[0]):
            if seen[roots[i]]:
                continue
            seen[roots[i]] = True
            depth[roots[i]] = 0
            queue[back] = roots[i]
            back += 1
            while front < back and not (goal >= 0 and seen[goal]):
                if front + 16 < back:
                    prefetch(&offsets[queue[front + 16]])
                    prefetch(&targets[0] + offsets[queue[front + 8]])
                node = queue[front]
                front += 1
                if depth[node] >= deepest:
                    continue
                for arc in range(offsets[node], offsets[node + 1]):
                    head = targets[arc]
                    if not seen[head]:
                        seen[head] = True
                        depth[head] = depth[node] + 1
                        parent[head] = node
                        queue[back] = head
                        back += 1
                tick(&work, 1 + offsets[node + 1] - offsets[node])
    return depths, parents


def components(const int64_t[::1] offsets, const int32_t[::1] targets):
    """Label each node with the smallest node that it is joined to, direction ignored."""
    cdef int64_t n = offsets.shape[0] - 1, arc, work = 0
    cdef int32_t node, one, other
    labels = np.arange(n, dtype=np.int32)
    cdef int32_t[::1] parent = labels
    with nogil:
        for node in range(n):
            one = find_root(&parent[0], node)
            for arc in range(offsets[node], offsets[node + 1]):
                other = find_root(&parent[0], targets[arc])
                if one < other:
                    parent[other] = one
                elif other < one:
                    parent[one] = other
                    one = other
            tick(&work, 1 + offsets[node + 1] - offsets[node])
        for node in range(n):
            parent[node] = parent[parent[node]]
    return labels


def strong_components(const int64_t[::1] offsets, const int32_t[::1] targets):
    """Tarjan's algorithm. Label each node with the smallest node of its strong component."""
    cdef int64_t n = offsets.shape[0] - 1, arc, end, depth, i, waiting = 0, work = 0
    cdef int32_t root, node, low, smallest
    labels = np.empty(n, np.int32)
    cdef int32_t[::1] label = labels
    # A node's place on the stack of open nodes: -1 before its visit, INT32_MAX after it closes.
    cdef int32_t[::1] place = np.full(n, -1, np.int32), stack = np.empty(n, np.int32)
    cdef int32_t[::1] path = np.empty(n, np.int32), lowest = np.empty(n, np.int32)
    cdef int64_t[::1] resume = np.empty(n, np.int64)
    with nogil:
        for root in range(n):
            if place[root] >= 0:
                continue
            depth = 0
            path[0] = root
            while depth >= 0:
                node = path[depth]
                end = offsets[node + 1]
                if place[node] < 0:
                    place[node] = lowest[depth] = <int32_t> waiting
                    stack[waiting] = node
                    waiting += 1
                    resume[depth] = offsets[node]
                    for arc in range(offsets[node], min(end, offsets[node] + 8)):
                        prefetch(&offsets[targets[arc]])
                    tick(&work, 8 + end - offsets[node])
                arc, low = resume[depth], lowest[depth]
                while arc < end and place[targets[arc]] >= 0:
                    low = min(low, place[targets[arc]])
                    arc += 1
                if arc < end:
                    resume[depth], lowest[depth] = arc + 1, low
                    depth += 1
                    path[depth] = targets[arc]
                    continue
                depth -= 1
                if low < place[node]:
                    lowest[depth] = min(lowest[depth], low)
                    continue
                smallest = node
                for i in range(low, waiting):
                    smallest = min(smallest, stack[i])
                for i in range(low, waiting):
                    label[stack[i]] = smallest
                    place[stack[i]] = INT32_MAX
                waiting = low
    return labels


def topological_order(const int64_t[::1] offsets, const int32_t[::1] targets):
    """Kahn's algorithm, smallest node first. Nodes on or behind a cycle are left out."""
    cdef int64_t n = offsets.shape[0] - 1, arc, count = 0, work = 0
    cdef int32_t node
    cdef Items ready = Items(NULL, 0, 0)
    cdef int32_t[::1] waits_for = np.zeros(n, np.int32)
    nodes = np.empty(n, np.int32)
    cdef int32_t[::1] order = nodes
    try:
        with nogil:
            for arc in range(targets.shape[0]):
                waits_for[targets[arc]] += 1
            for node in range(n):
                if waits_for[node] == 0:
                    heap_push(&ready, node, node)
            while ready.size:
                node = heap_pop(&ready).node
                order[count] = node
                count += 1
                for arc in range(offsets[node], offsets[node + 1]):
                    waits_for[targets[arc]] -= 1
                    if waits_for[targets[arc]] == 0:
                        heap_push(&ready, targets[arc], targets[arc])
                tick(&work, 16 + offsets[node + 1] - offsets[node])
    finally:
        free(ready.at)
    return nodes[:count]
