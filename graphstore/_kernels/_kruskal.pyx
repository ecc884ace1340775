"""The union-find passes of Kruskal's and Borůvka's algorithms."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

import numpy as np

from graphstore._kernels.common cimport find_root, prefetch, tick, weight_t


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

    def lightest_out(
        self, const int64_t[::1] offsets, const int32_t[::1] targets, const weight_t[::1] weights,
    ):
        """A round of Borůvka's algorithm: the place of the lightest edge out of each tree."""
        cdef int64_t n = self.parent.shape[0], arc, work = 0
        cdef int32_t node, tree, side
        cdef int32_t trees[2]
        cdef uint64_t ends
        cdef int32_t[::1] root = self.parent
        places = np.full(n, -1, np.int64)
        cdef int64_t[::1] place = places
        cdef weight_t[::1] least = np.empty(n, np.asarray(weights).dtype)
        cdef uint64_t[::1] least_ends = np.empty(n, np.uint64)
        with nogil:
            for node in range(n):
                root[node] = find_root(&root[0], node)
            for node in range(n):
                for arc in range(offsets[node], offsets[node + 1]):
                    trees[0], trees[1] = root[node], root[targets[arc]]
                    ends = <uint64_t> min(node, targets[arc]) << 32 | max(node, targets[arc])
                    for side in range(2 * (trees[0] != trees[1])):
                        tree = trees[side]
                        if place[tree] < 0 or weights[arc] < least[tree] or (
                            weights[arc] == least[tree] and ends < least_ends[tree]
                        ):
                            place[tree], least[tree], least_ends[tree] = arc, weights[arc], ends
                tick(&work, 4 + offsets[node + 1] - offsets[node])
        return places[places >= 0]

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
