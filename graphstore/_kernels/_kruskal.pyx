"""The union-find passes of Kruskal's algorithm."""

from libc.stdint cimport int32_t, int64_t, uint8_t

import numpy as np

from graphstore._kernels.common cimport find_root, prefetch, tick


cdef class Forest:
    """Trees that start as single nodes."""

    cdef int32_t[::1] parent
    cdef uint8_t[::1] height
    cdef int64_t trees

    def __init__(self, int64_t n):
        self.parent = np.arange(n, dtype=np.int32)
        self.height = np.zeros(n, np.uint8)
        self.trees = n

    def grow(
        self, const int32_t[::1] sources, const int32_t[::1] targets, const int64_t[::1] order
    ):
        """Take edges in the given order, and mark those that join two trees."""
        cdef int64_t m = order.shape[0], i, edge, work = 0
        cdef int32_t one, other
        cdef int32_t[::1] parent = self.parent
        cdef uint8_t[::1] height = self.height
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
                    self.trees -= 1
                    if self.trees == 1:
                        break
                tick(&work, 4)
        return chosen.view(bool)

    def crossing(self, const int32_t[::1] sources, const int32_t[::1] targets):
        """Mark the edges whose ends are in different trees."""
        cdef int64_t node, edge
        cdef int32_t[::1] root = self.parent
        marks = np.empty(sources.shape[0], np.uint8)
        cdef uint8_t[::1] crosses = marks
        with nogil:
            for node in range(root.shape[0]):
                root[node] = find_root(&root[0], <int32_t> node)
            for edge in range(sources.shape[0]):
                crosses[edge] = root[sources[edge]] != root[targets[edge]]
        return marks.view(bool)
