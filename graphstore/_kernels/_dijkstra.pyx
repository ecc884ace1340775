"""Dijkstra's algorithm over a radix heap. Its speed is a matter of waiting less for memory."""

from libc.stdint cimport INT64_MAX, UINT64_MAX, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.math cimport INFINITY

import numpy as np

from graphstore._kernels.common cimport address_of, float_key, key_float, prefetch, tick, weight_t
from graphstore._kernels.heaps cimport (
    Item, Items, Radix, radix_clear, radix_free, radix_front, radix_pop, radix_push,
)

cdef enum:
    SOON = 1024  # A bucket of at most this many nodes has their edges fetched ahead.


cdef struct Label:  # All that is needed of a node, in one place.
    uint64_t key
    int32_t parent
    uint32_t first_arc


LABEL = np.dtype([("key", np.uint64), ("parent", np.int32), ("first_arc", np.uint32)])


cdef class Search:
    """Working memory for many searches on one graph: each costs only what it touches."""

    cdef Radix heap
    cdef readonly object labels, order
    cdef Label* label
    cdef int32_t[::1] settled
    cdef int64_t count

    def __init__(self, int64_t n):
        self.settled = self.order = np.empty(n, np.int32)

    def __dealloc__(self):
        radix_free(&self.heap)

    def hand_over(self):
        """Give the labels away. After a whole tree, that beats copying and clearing them."""
        labels, self.labels, self.count = self.labels, None, 0
        return labels[:len(self.order)]

    cdef int make_labels(self, const int64_t[::1] offsets) except -1:
        cdef int64_t i
        self.labels = np.empty(offsets.shape[0], LABEL)
        self.label = <Label*> address_of(self.labels)
        with nogil:
            for i in range(offsets.shape[0]):
                self.label[i] = Label(UINT64_MAX, -1, <uint32_t> offsets[i])
        return 0

    def run(
        self, const int64_t[::1] offsets, const int32_t[::1] targets, const weight_t[::1] weights,
        const int32_t[::1] sources, uint64_t cutoff, const uint8_t[::1] wanted, int64_t missing,
    ):
        """Settle nodes up to the key `cutoff`, or until `missing` wanted ones have been.

        Return their number: they start `order`, and only they have keys. Raises OverflowError.
        """
        if self.labels is None:
            self.make_labels(offsets)
        cdef Label* label = self.label
        cdef uint64_t through, largest = INT64_MAX
        cdef int64_t i, arc, waiting = 0, fetched = 0, work = 0
        cdef int32_t node, head
        cdef int32_t soon[SOON]
        cdef Item top
        cdef Items* front
        cdef bint overflow = False
        if weight_t is double:
            largest = float_key(INFINITY) - 1
        with nogil:
            for i in range(self.count):
                label[self.settled[i]].key = UINT64_MAX
            self.count = 0
            for i in range(sources.shape[0]):
                label[sources[i]].key, label[sources[i]].parent = 0, -1
                radix_push(&self.heap, 0, sources[i])
            while self.heap.levels:
                front = radix_front(&self.heap)
                if lowest_keys_are_equal(&self.heap):
                    if front.size > 8:
                        prefetch(label + front.at[front.size - 9].node)
                        arc = label[front.at[front.size - 5].node].first_arc
                        prefetch(&targets[0] + arc)
                        prefetch(&weights[0] + arc)
                elif 1 < front.size <= SOON and front.size > waiting - fetched:
                    waiting, fetched = front.size, 0
                    for i in range(waiting):
                        soon[i] = front.at[i].node
                # A few at each step, since the processor drops prefetches that come in a burst.
                for i in range(fetched, min(fetched + 4, waiting)):
                    arc = label[soon[i]].first_arc
                    prefetch(&targets[0] + arc)
                    prefetch(&weights[0] + arc)
                    fetched += 1
                radix_pop(&self.heap, &top)
                node = top.node
                if top.key != label[node].key:
                    continue
                if top.key > cutoff or top.key > largest:
                    overflow = top.key <= cutoff
                    label[node].key = UINT64_MAX
                    break
                self.settled[self.count] = node
                self.count += 1
                if missing > 0 and wanted[node]:
                    missing -= 1
                    if missing == 0:
                        break
                for arc in range(label[node].first_arc, label[node + 1].first_arc):
                    head = targets[arc]
                    if weight_t is double:
                        through = float_key(key_float(top.key) + weights[arc])
                    else:
                        through = top.key + <uint64_t> weights[arc]
                    if through < label[head].key:
                        label[head].key, label[head].parent = through, node
                        radix_push(&self.heap, through, head)
                    elif through == label[head].key > top.key and node < label[head].parent:
                        # Of equally near parents the smallest wins, as in the Dijkstra class.
                        if label[label[head].parent].key == top.key:
                            label[head].parent = node
                tick(&work, 8 + label[node + 1].first_arc - label[node].first_arc)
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
                    if self.label[item.node].key == item.key:
                        self.label[item.node].key = UINT64_MAX
        radix_clear(&self.heap)


cdef inline bint lowest_keys_are_equal(Radix* heap) noexcept nogil:
    return heap.levels & 1
