"""Dijkstra's algorithm over a radix heap."""

from libc.stdint cimport INT64_MAX, UINT64_MAX, int32_t, int64_t, uint8_t, uint64_t
from libc.math cimport INFINITY

import numpy as np

from graphstore.kernels.common cimport float_key, key_float, prefetch, tick, weight_t
from graphstore.kernels.heaps cimport (
    Item, Items, Radix, radix_clear, radix_free, radix_front, radix_pop, radix_push,
)


cdef class Search:
    """Working memory for many searches: each costs only what it touches."""

    cdef Radix heap
    cdef readonly object keys, parents, order
    cdef uint64_t[::1] key
    cdef int32_t[::1] parent, settled
    cdef int64_t count

    def __init__(self, int64_t n):
        self.key = self.keys = np.full(n, UINT64_MAX, np.uint64)
        self.parent = self.parents = np.empty(n, np.int32)
        self.settled = self.order = np.empty(n, np.int32)

    def __dealloc__(self):
        radix_free(&self.heap)

    def run(
        self, const int64_t[::1] offsets, const int32_t[::1] targets, const weight_t[::1] weights,
        const int32_t[::1] sources, uint64_t cutoff, const uint8_t[::1] wanted, int64_t missing,
    ):
        """Settle nodes up to the key `cutoff`, or until `missing` wanted ones have been.

        Return their number: they start `order`, and only they have `keys`. Raises OverflowError.
        """
        cdef uint64_t[::1] key = self.key
        cdef int32_t[::1] parent = self.parent
        cdef uint64_t through, largest = INT64_MAX
        cdef int64_t i, arc, work = 0
        cdef int32_t node, head
        cdef Item top
        cdef Items* front
        cdef bint overflow = False
        if weight_t is double:
            largest = float_key(INFINITY) - 1
        with nogil:
            for i in range(self.count):
                key[self.settled[i]] = UINT64_MAX
            self.count = 0
            for i in range(sources.shape[0]):
                key[sources[i]] = 0
                parent[sources[i]] = -1
                radix_push(&self.heap, 0, sources[i])
            while self.heap.levels:
                front = radix_front(&self.heap)
                if lowest_keys_are_equal(&self.heap):
                    if front.size > 8:
                        prefetch(&offsets[front.at[front.size - 9].node])
                        arc = offsets[front.at[front.size - 5].node]
                        prefetch(&targets[0] + arc)
                        prefetch(&weights[0] + arc)
                elif front.size <= 128 and targets.shape[0] > 200_000:
                    for i in range(front.size):
                        arc = offsets[front.at[i].node]
                        prefetch(&key[front.at[i].node])
                        prefetch(&targets[0] + arc)
                        prefetch(&weights[0] + arc)
                radix_pop(&self.heap, &top)
                node = top.node
                if top.key != key[node]:
                    continue
                if top.key > cutoff or top.key > largest:
                    overflow = top.key <= cutoff
                    key[node] = UINT64_MAX
                    break
                self.settled[self.count] = node
                self.count += 1
                if missing > 0 and wanted[node]:
                    missing -= 1
                    if missing == 0:
                        break
                for arc in range(offsets[node], offsets[node + 1]):
                    head = targets[arc]
                    if weight_t is double:
                        through = float_key(key_float(top.key) + weights[arc])
                    else:
                        through = top.key + <uint64_t> weights[arc]
                    if through < key[head]:
                        key[head] = through
                        parent[head] = node
                        radix_push(&self.heap, through, head)
                    elif through == key[head] and through > top.key and node < parent[head]:
                        # Of equally near parents the smallest wins, as in the Dijkstra class.
                        if key[parent[head]] == top.key:
                            parent[head] = node
                tick(&work, 8 + offsets[node + 1] - offsets[node])
            self.forget_unsettled()
        if overflow:
            raise OverflowError()
        return self.count

    cdef void forget_unsettled(self) noexcept nogil:
        cdef int64_t bucket, i
        cdef Item item
        if self.heap.levels:
            for bucket in range(704):
                for i in range(self.heap.buckets[bucket].size):
                    item = self.heap.buckets[bucket].at[i]
                    if self.key[item.node] == item.key:
                        self.key[item.node] = UINT64_MAX
        radix_clear(&self.heap)


cdef inline bint lowest_keys_are_equal(Radix* heap) noexcept nogil:
    return heap.levels & 1
