"""A step of PageRank, and Brandes's algorithm for betweenness."""

from libc.stdint cimport UINT64_MAX, int32_t, int64_t, uint64_t

import numpy as np

from graphstore._kernels.common cimport add_keys, address_of, prefetch, tick, weight_t
from graphstore._kernels.heaps cimport Item, Radix, radix_clear, radix_free, radix_pop, radix_push


def strengths(const int64_t[::1] offsets, const weight_t[::1] weights):
    """The sum of each row."""
    cdef int64_t node, arc
    sums = np.zeros(offsets.shape[0] - 1)
    cdef double[::1] strength = sums
    with nogil:
        for node in range(strength.shape[0]):
            for arc in range(offsets[node], offsets[node + 1]):
                strength[node] += weights[arc]
    return sums


def pass_rank_on(
    const int64_t[::1] offsets, const int32_t[::1] tails, const weight_t[::1] weights,
    const double[::1] offered, const double[::1] jumped, double[::1] rank,
    int64_t low, int64_t high,
):
    """Set the ranks of a range of nodes, from what each tail offers for a unit of weight."""
    cdef int64_t node, arc, m = tails.shape[0]
    cdef double received
    with nogil:
        for node in range(low, high):
            received = jumped[node]
            for arc in range(offsets[node], offsets[node + 1]):
                prefetch(&offered[tails[min(arc + 32, m - 1)]])
                received += offered[tails[arc]] * weights[arc]
            rank[node] = received


cdef struct Label:
    uint64_t key
    double paths  # On the way back, it becomes what a parent gains for each of its own paths.


cdef class Dependencies:
    """Working memory for one thread. With no `keys`, every edge is as long as any other."""

    cdef const int64_t[::1] offsets
    cdef const int32_t[::1] targets
    cdef const uint64_t[::1] keys
    cdef int32_t[::1] order
    cdef object labels
    cdef Label* label
    cdef Radix heap
    cdef bint floats, is_weighted
    cdef int64_t work

    def __init__(self, offsets, targets, keys, bint floats):
        self.offsets, self.targets, self.floats = offsets, targets, floats
        self.is_weighted = keys is not None
        self.keys = np.empty(0, np.uint64) if keys is None else keys
        self.order = np.empty(len(offsets), np.int32)
        self.labels = np.full((len(offsets), 2), UINT64_MAX, np.uint64)
        self.label = <Label*> address_of(self.labels)

    def __dealloc__(self):
        radix_free(&self.heap)

    def summed(self, const int32_t[::1] sources):
        """For each node, how many of the shortest paths from these sources pass through it.

        Raises ArithmeticError if an edge is too short to change a float's sum.
        """
        sums = np.zeros(self.offsets.shape[0] - 1)
        cdef double[::1] passing = sums
        cdef int64_t i, reached
        with nogil:
            for i in range(sources.shape[0]):
                self.label[sources[i]] = Label(0, 1)
                self.order[0] = sources[i]
                reached = self.nearest_first() if self.is_weighted else self.breadth_first()
                self.gather(reached, &passing[0])
        return sums

    cdef int64_t breadth_first(self) except -1 nogil:
        cdef Label* label = self.label
        cdef Label* there
        cdef Label here
        cdef int64_t arc, front = 0, back = 1
        cdef int32_t node
        while front < back:
            node, front = self.order[front], front + 1
            here = label[node]
            for arc in range(self.offsets[node], self.offsets[node + 1]):
                there = label + self.targets[arc]
                if there.key == UINT64_MAX:
                    there[0] = Label(here.key + 1, here.paths)
                    self.order[back], back = self.targets[arc], back + 1
                elif there.key > here.key:
                    there.paths += here.paths
        return back

    cdef int64_t nearest_first(self) except -1 nogil:
        cdef Label* label = self.label
        cdef Label* there
        cdef int64_t arc, reached = 0
        cdef uint64_t through
        cdef Item top
        radix_clear(&self.heap)
        radix_push(&self.heap, 0, self.order[0])
        while self.heap.levels:
            radix_pop(&self.heap, &top)
            if top.key != label[top.node].key:
                continue
            self.order[reached], reached = top.node, reached + 1
            for arc in range(self.offsets[top.node], self.offsets[top.node + 1]):
                there = label + self.targets[arc]
                through = add_keys(top.key, self.keys[arc], self.floats)
                if through == top.key:
                    with gil:
                        raise ArithmeticError()
                if through < there.key:
                    there[0] = Label(through, label[top.node].paths)
                    radix_push(&self.heap, through, self.targets[arc])
                elif through == there.key:
                    there.paths += label[top.node].paths
        return reached

    cdef int gather(self, int64_t reached, double* passing) except -1 nogil:
        cdef Label* label = self.label
        cdef int64_t i, arc
        cdef int32_t node
        cdef uint64_t key, through
        cdef double gains
        for i in range(reached - 1, 0, -1):
            node, gains = self.order[i], 0
            key = label[node].key
            for arc in range(self.offsets[node], self.offsets[node + 1]):
                through = add_keys(key, self.keys[arc] if self.is_weighted else 1, self.floats)
                if through == label[self.targets[arc]].key:
                    gains += label[self.targets[arc]].paths
            passing[node] += label[node].paths * gains
            label[node].paths = 1 / label[node].paths + gains
        for i in range(reached):
            label[self.order[i]].key = UINT64_MAX
        return tick(&self.work, 32 * reached)
