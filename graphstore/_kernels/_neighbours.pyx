"""Counting among neighbours: cores and triangles. Rows are sorted, and hold each edge both ways."""

from libc.stdint cimport int32_t, int64_t, uint8_t

import numpy as np

from graphstore._kernels.common cimport prefetch, tick


def merged(
    const int64_t[::1] first_out, const int32_t[::1] heads,
    const int64_t[::1] first_in, const int32_t[::1] tails,
):
    """A directed graph's rows of neighbours, and the number of arcs, 1 or 2, to each."""
    cdef int64_t n = first_out.shape[0] - 1, node, one, other, size = 0
    cdef int32_t head, tail
    offsets, targets = np.zeros(n + 1, np.int64), np.empty(2 * heads.shape[0], np.int32)
    arcs = np.empty(len(targets), np.uint8)
    cdef int64_t[::1] first = offsets
    cdef int32_t[::1] neighbour = targets
    cdef uint8_t[::1] ways = arcs
    with nogil:
        for node in range(n):
            one, other = first_out[node], first_in[node]
            while one < first_out[node + 1] or other < first_in[node + 1]:
                head = heads[one] if one < first_out[node + 1] else <int32_t> n
                tail = tails[other] if other < first_in[node + 1] else <int32_t> n
                neighbour[size], ways[size] = min(head, tail), 1 + (head == tail)
                one, other, size = one + (head <= tail), other + (tail <= head), size + 1
            first[node + 1] = size
    return offsets, targets[:size], arcs[:size]


def cores(const int64_t[::1] offsets, const int32_t[::1] targets):
    """For each k in turn, peel off the nodes with k neighbours left. Their count then stays k."""
    cdef int64_t n = offsets.shape[0] - 1, left = n, i, arc, front, back, kept, work = 0
    cdef int32_t k = 0, node, other
    degrees = np.diff(offsets).astype(np.int32)
    cdef int32_t[::1] degree = degrees, queue = np.empty(n + 1, np.int32)
    cdef int32_t[::1] remaining = np.arange(n, dtype=np.int32)
    with nogil:
        while left:
            front = back = kept = 0
            for i in range(left):
                node = queue[back] = remaining[kept] = remaining[i]
                back, kept = back + (degree[node] == k), kept + (degree[node] > k)
            while front < back:
                if front + 8 < back:
                    prefetch(&offsets[queue[front + 8]])
                    prefetch(&targets[0] + offsets[queue[front + 4]])
                node, front = queue[front], front + 1
                for arc in range(offsets[node], offsets[node + 1]):
                    other = queue[back] = targets[arc]
                    back += degree[other] == k + 1
                    degree[other] -= degree[other] > k
                tick(&work, 4 + offsets[node + 1] - offsets[node])
            left, k = kept, k + 1
    return degrees


def upward(const int64_t[::1] offsets, const int32_t[::1] targets, const uint8_t[::1] arcs):
    """Each edge once, from the end with fewer neighbours. That keeps every row short."""
    cdef int64_t n = offsets.shape[0] - 1, node, arc, size = 0
    new_offsets = np.zeros(n + 1, np.int64)
    new_targets = np.empty(targets.shape[0] // 2 + 1, np.int32)
    new_arcs = np.empty(len(new_targets), np.uint8)
    cdef int64_t[::1] first = new_offsets
    cdef int32_t[::1] higher = new_targets, degree = np.diff(offsets).astype(np.int32)
    cdef uint8_t[::1] ways = new_arcs
    with nogil:
        for node in range(n):
            for arc in range(offsets[node], offsets[node + 1]):
                higher[size], ways[size] = targets[arc], arcs[arc]
                size += degree[targets[arc]] + (targets[arc] > node) > degree[node]
            first[node + 1] = size
    return new_offsets, new_targets[:size], new_arcs[:size]


def opposite_arcs(
    const int64_t[::1] offsets, const int32_t[::1] higher, const uint8_t[::1] arcs,
    int64_t part, int64_t parts,
):
    """For each node, the arcs that lie opposite it in triangles. This finds a share of those."""
    cdef int64_t n = offsets.shape[0] - 1, m = higher.shape[0], node, one, other, work = 0
    cdef int32_t middle, top
    counts = np.zeros(n, np.int64)
    cdef int64_t[::1] count = counts
    cdef uint8_t[::1] mark = np.zeros(n, np.uint8)
    with nogil:
        for node in range(n):
            if node // 256 % parts != part:
                continue
            for one in range(offsets[node], offsets[node + 1]):
                mark[higher[one]] = arcs[one]
            for one in range(offsets[node], offsets[node + 1]):
                if one + 12 < m:
                    prefetch(&offsets[higher[one + 12]])
                    prefetch(&higher[0] + offsets[higher[one + 6]])
                middle = higher[one]
                for other in range(offsets[middle], offsets[middle + 1]):
                    top = higher[other]
                    if mark[top]:
                        count[node] += arcs[other]
                        count[middle] += mark[top]
                        count[top] += arcs[one]
                tick(&work, 4 + offsets[middle + 1] - offsets[middle])
            for one in range(offsets[node], offsets[node + 1]):
                mark[higher[one]] = 0
    return counts
