"""The Hopcroft-Karp algorithm."""

from libc.stdint cimport int32_t, int64_t

import numpy as np

from graphstore._kernels.common cimport prefetch, tick


def hopcroft_karp(const int64_t[::1] offsets, const int32_t[::1] targets, const int32_t[::1] left):
    """Each node's mate, or -1. Every edge out of a `left` node leads to the other side.

    A greedy pass takes the `left` nodes in the given order first.
    """
    cdef int64_t n = offsets.shape[0] - 1, i, arc, front, back, free, depth, work = 0
    cdef int32_t node, rival, right
    cdef bint grew = True
    mates = np.full(n, -1, np.int32)
    cdef int32_t[::1] mate = mates, layer = np.full(n, -1, np.int32)
    cdef int32_t[::1] queue = np.empty(n, np.int32), path = np.empty(n, np.int32)
    cdef int64_t[::1] resume = np.empty(n, np.int64)
    with nogil:
        free = 0
        for i in range(left.shape[0]):
            node, right = left[i], -1
            for arc in range(offsets[node], offsets[node + 1]):
                if mate[targets[arc]] < 0 and (
                    right < 0 or degree(offsets, targets[arc]) < degree(offsets, right)
                ):
                    right = targets[arc]
            if right >= 0:
                mate[node], mate[right] = right, node
            else:
                queue[free] = node
                free += 1
        while grew:
            # `layer` is kept on the right side: how many matched edges lead to that node's mate.
            for i in range(free):
                path[i] = 0
            front, back = 0, free
            while front < back:
                if front + 16 < back:
                    prefetch(&offsets[queue[front + 16]])
                    prefetch(&targets[0] + offsets[queue[front + 8]])
                node = queue[front]
                for arc in range(offsets[node], offsets[node + 1]):
                    right = targets[arc]
                    if layer[right] < 0 and mate[right] >= 0:
                        layer[right] = path[back] = path[front] + 1
                        queue[back] = mate[right]
                        back += 1
                front += 1
                tick(&work, 8 + degree(offsets, node))
            grew = False
            for i in range(free):
                depth, path[0], resume[0] = 0, queue[i], offsets[queue[i]]
                while depth >= 0:
                    node, arc = path[depth], resume[depth]
                    while arc < offsets[node + 1] and not (
                        layer[targets[arc]] == depth + 1 or mate[targets[arc]] < 0
                    ):
                        arc += 1
                    tick(&work, 8 + arc - resume[depth])
                    if arc == offsets[node + 1]:
                        depth -= 1
                        continue
                    right, resume[depth] = targets[arc], arc + 1
                    rival, layer[right] = mate[right], -1
                    if rival >= 0:
                        depth += 1
                        path[depth], resume[depth] = rival, offsets[rival]
                        continue
                    while depth >= 0:
                        node = path[depth]
                        mate[right] = node
                        mate[node], right = right, mate[node]
                        depth -= 1
                    grew = True
            for i in range(free, back):  # A right node that changed its mate was cleared then.
                layer[mate[queue[i]]] = -1
            back, free = free, 0
            for i in range(back):
                if mate[queue[i]] < 0:
                    queue[free] = queue[i]
                    free += 1
    return mates


cdef inline int64_t degree(const int64_t[::1] offsets, int32_t node) noexcept nogil:
    return offsets[node + 1] - offsets[node]
