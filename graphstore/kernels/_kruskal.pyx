"""The union-find pass of Kruskal's algorithm."""

from libc.stdint cimport int32_t, int64_t, uint8_t

import numpy as np

from graphstore.kernels.common cimport find_root, prefetch, tick


def forest(
    int64_t n, const int32_t[::1] sources, const int32_t[::1] targets, const int64_t[::1] order
):
    """Mark the edges that join two trees when they are taken in the given order."""
    cdef int64_t m = order.shape[0], i, edge, trees = n, work = 0
    cdef int32_t one, other
    cdef int32_t[::1] parent = np.arange(n, dtype=np.int32)
    cdef uint8_t[::1] height = np.zeros(n, np.uint8)
    chosen = np.zeros(m, np.uint8)
    cdef uint8_t[::1] taken = chosen
    with nogil:
        for i in range(m):
            if i + 32 < m:
                prefetch(&sources[order[i + 32]])
                prefetch(&targets[order[i + 32]])
                prefetch(&parent[sources[order[i + 12]]])
                prefetch(&parent[targets[order[i + 12]]])
            edge = order[i]
            one = find_root(&parent[0], sources[edge])
            other = find_root(&parent[0], targets[edge])
            if one != other:
                if height[one] > height[other]:
                    one, other = other, one
                parent[one] = other
                height[other] += height[one] == height[other]
                taken[edge] = True
                trees -= 1
                if trees == 1:
                    break
            tick(&work, 4)
    return chosen.view(bool)
