"""Other layouts of the same edges, by counting sort."""

from libc.stdint cimport int32_t, int64_t

import numpy as np

from graphstore._kernels.common cimport prefetch, weight_t


def reverse(
    const int64_t[::1] offsets, const int32_t[::1] targets, const weight_t[::1] weights,
    bint keep_forward,
):
    """Each node's inedges in order, followed by its outedges if `keep_forward`."""
    cdef int64_t n = offsets.shape[0] - 1, m = targets.shape[0], node, arc, slot
    new_offsets = np.zeros(n + 2, np.int64)
    new_targets = np.empty(m * (1 + keep_forward), np.int32)
    new_weights = np.empty(len(new_targets), np.asarray(weights).dtype)
    cdef int64_t[::1] fill = new_offsets
    cdef int32_t[::1] heads = new_targets
    cdef weight_t[::1] lengths = new_weights
    with nogil:
        # fill[v + 1] starts as v's first slot and ends as its last, which is the next one's first.
        for arc in range(m):
            fill[targets[arc] + 2] += 1
        for node in range(n):
            fill[node + 2] += fill[node + 1] + keep_forward * (offsets[node + 1] - offsets[node])
        for node in range(n):
            for arc in range(offsets[node], offsets[node + 1]):
                if arc + 16 < m:
                    slot = fill[targets[arc + 16] + 1]
                    prefetch(&heads[0] + slot)
                    prefetch(&lengths[0] + slot)
                slot = fill[targets[arc] + 1]
                fill[targets[arc] + 1] += 1
                heads[slot] = <int32_t> node
                lengths[slot] = weights[arc]
        if keep_forward:
            for node in range(n):
                for arc in range(offsets[node], offsets[node + 1]):
                    heads[fill[node + 1]] = targets[arc]
                    lengths[fill[node + 1]] = weights[arc]
                    fill[node + 1] += 1
    return new_offsets[:n + 1], new_targets, new_weights


def count_each(const int32_t[::1] nodes, int64_t[::1] counts):
    """Add to each node's count how often it occurs. NumPy's `bincount` takes three passes."""
    cdef int64_t i
    with nogil:
        for i in range(nodes.shape[0]):
            counts[nodes[i]] += 1
