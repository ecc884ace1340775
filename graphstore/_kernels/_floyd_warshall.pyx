"""The Floyd-Warshall algorithm, in the narrowest integers that hold the sums."""

from libc.stdint cimport int32_t, int64_t

import numpy as np

from graphstore._kernels.common cimport address_of, tick, wide


# In C because Cython cannot give a function an attribute. With no branch, it runs as vectors.
cdef extern from "portable.h" nogil:
    """
    gs_vectorised static void relax_narrow_row(
        int64_t n, int32_t start, int32_t* __restrict row, int32_t* __restrict parent,
        const int32_t* onward, const int32_t* onward_parent
    ) {
        for (int64_t j = 0; j < n; j++) {
            int32_t length = start + onward[j], better = -(length < row[j]);
            parent[j] = (onward_parent[j] & better) | (parent[j] & ~better);
            row[j] = length < row[j] ? length : row[j];
        }
    }
    """
    void relax_narrow_row(int64_t, int32_t, int32_t*, int32_t*, int32_t*, int32_t*)


ctypedef fused length_t:
    int32_t
    int64_t
    wide


def all_pairs(const int64_t[::1] offsets, const int32_t[::1] targets, weights):
    """The matrices of distances and of parents: -1 on the diagonal, -2 where there is no path.

    The graph has no negative cycle, and a path's length leaves the top five bits of its type free.
    """
    cdef int64_t n = offsets.shape[0] - 1
    distances, parents = np.empty((n, n), weights.dtype), np.full((n, n), -2, np.int32)
    cdef void* weight = address_of(weights)
    cdef void* distance = address_of(distances)
    cdef int32_t* parent = <int32_t*> address_of(parents)
    if weights.dtype == np.int32:
        solve(offsets, targets, <int32_t*> weight, <int32_t*> distance, parent)
    elif weights.dtype == np.int64:
        solve(offsets, targets, <int64_t*> weight, <int64_t*> distance, parent)
    else:
        solve[wide](offsets, targets, <wide*> weight, <wide*> distance, parent)
    return distances, parents


cdef int solve(
    const int64_t[::1] offsets, const int32_t[::1] targets, length_t* weight, length_t* distance,
    int32_t* parent,
) except -1:
    cdef int64_t n = offsets.shape[0] - 1, i, k, first, arc, work = 0
    # A missing edge is one so long that no negative weights bring it below half of that.
    cdef length_t missing = (<length_t> 1) << (8 * sizeof(length_t) - 3)
    with nogil:
        for i in range(n * n):
            distance[i] = missing
        for i in range(n):
            distance[i * n + i], parent[i * n + i] = 0, -1
            for arc in range(offsets[i], offsets[i + 1]):
                distance[i * n + targets[arc]] = weight[arc]
                parent[i * n + targets[arc]] = <int32_t> i
        for k in range(n):
            for i in range(n):
                if i != k and distance[i * n + k] < missing >> 1:
                    first = i * n
                    relax_row(
                        n, distance[first + k], distance + first, parent + first,
                        distance + k * n, parent + k * n,
                    )
                    tick(&work, n >> 2)
        for i in range(n * n):
            if distance[i] >= missing >> 1:
                parent[i] = -2
    return 0


cdef inline void relax_row(
    int64_t n, length_t start, length_t* row, int32_t* parent, length_t* onward,
    int32_t* onward_parent,
) noexcept nogil:
    """Lower each entry of `row` that is longer than `start` plus the entry of `onward`."""
    cdef int64_t first = 0, j
    cdef length_t signs
    if length_t is int32_t:
        relax_narrow_row(n, start, row, parent, onward, onward_parent)
    else:
        # Few entries improve, so a loop that the compiler vectorises first asks if any of 64 do.
        while first < n:
            signs = -1
            if first + 64 <= n:
                signs = 0
                for j in range(64):
                    signs |= start + onward[first + j] - row[first + j]
            if signs < 0:
                for j in range(first, min(first + 64, n)):
                    if start + onward[j] < row[j]:
                        row[j], parent[j] = start + onward[j], onward_parent[j]
            first += 64
