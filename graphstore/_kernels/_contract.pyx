"""Builds a contraction hierarchy.

Nodes are removed one at a time, least important first. Where the only shortest way between two
neighbours led through the removed node, a shortcut takes its place. If the rest of the graph
grows denser, or the work runs over budget, the nodes still left stay as they are: the core.
"""

from libc.stdint cimport UINT64_MAX, int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport calloc, free

import numpy as np

from graphstore._kernels.common cimport add_keys, resized
from graphstore._kernels.heaps cimport Item, Items, append, heap_pop, heap_push

cdef enum:
    # A witness search gives up after this many arcs, which at worst adds a needless shortcut.
    ESTIMATE_ARCS = 60
    CONTRACT_ARCS = 2500
    MOST_PAIRS = 20_000  # A node with more (in, out) pairs than this belongs in the core.


cdef struct Arc:
    uint64_t key
    int32_t other
    int32_t middle  # The removed node that this shortcut passes, or -1 for a real edge.
    int32_t hops


cdef struct Arcs:
    Arc* at
    int32_t size
    int32_t capacity


cdef struct Label:
    uint64_t key
    uint64_t to_beat  # For a neighbour that still needs a witness: the way through the node.


cdef inline int add_arc(Arcs* arcs, Arc arc) except -1 nogil:
    if arcs.size == arcs.capacity:
        arcs.at = <Arc*> resized(arcs.at, (2 * <size_t> arcs.capacity + 4) * sizeof(Arc))
        arcs.capacity = 2 * arcs.capacity + 4
    arcs.at[arcs.size] = arc
    arcs.size += 1
    return 0


cdef inline int32_t find_arc(Arcs* arcs, int32_t other) noexcept nogil:
    cdef int32_t i
    for i in range(arcs.size):
        if arcs.at[i].other == other:
            return i
    return -1


cdef class Contraction:
    """Call `advance` until it returns False, then read `ranks` and `arcs`."""

    cdef Arcs* out
    cdef Arcs* into
    cdef Label* label
    cdef Items queue, heap, touched
    cdef int32_t[::1] rank, level
    cdef uint8_t[::1] changed
    cdef const int64_t[::1] first_known
    cdef const int32_t[::1] known_tails, known_heads
    cdef bint floats, symmetric, stopped, has_order
    cdef int64_t n, queued, work, budget, live_arcs, fewest_arcs
    cdef readonly int64_t contracted

    def __init__(
        self, const int64_t[::1] offsets, const int32_t[::1] targets, const uint64_t[::1] keys,
        bint floats, bint symmetric, int64_t budget,
    ):
        cdef int64_t n = offsets.shape[0] - 1, arc
        cdef int32_t node
        self.out = <Arcs*> calloc(n + 1, sizeof(Arcs))
        # Where every arc has an equal opposite, one list and half of the searches will do.
        self.into = self.out if symmetric else <Arcs*> calloc(n + 1, sizeof(Arcs))
        self.label = <Label*> calloc(n + 1, sizeof(Label))
        if not (self.out and self.into and self.label):
            raise MemoryError()
        self.n, self.floats, self.symmetric, self.budget = n, floats, symmetric, budget
        self.live_arcs = self.fewest_arcs = targets.shape[0]
        self.rank, self.level = np.full(n, -1, np.int32), np.zeros(n, np.int32)
        self.changed = np.zeros(n, np.uint8)
        with nogil:
            for node in range(n):
                self.label[node] = Label(UINT64_MAX, UINT64_MAX)
                for arc in range(offsets[node], offsets[node + 1]):
                    add_arc(&self.out[node], Arc(keys[arc], targets[arc], -1, 1))
                    if not symmetric:
                        add_arc(&self.into[targets[arc]], Arc(keys[arc], node, -1, 1))

    def __dealloc__(self):
        cdef int64_t node
        if self.into != self.out:
            for node in range(self.n):
                free(self.into[node].at)
            free(self.into)
        for node in range(self.n):
            free(self.out[node].at)
        free(self.out)
        free(self.label)
        free(self.queue.at)
        free(self.heap.at)
        free(self.touched.at)

    def follow(self, const int32_t[::1] order, first_known, known_tails, known_heads):
        """Remove just these nodes, in this order, and keep the shortcuts that each had before.

        That spares the estimates and the searches that find no witness, which cost most.
        """
        cdef int64_t place
        self.queued, self.has_order = self.n, True
        self.first_known, self.known_tails, self.known_heads = first_known, known_tails, known_heads
        for place in range(order.shape[0]):
            append(&self.queue, place, order[place])  # A sorted list is a heap.

    def advance(self):
        """Work for a fraction of a second, and tell whether there is more to do."""
        cdef int64_t pause = self.work + 10_000_000
        cdef int32_t node
        cdef uint64_t priority
        with nogil:
            while self.queued < self.n and self.work < pause:
                heap_push(&self.queue, self.priority(self.queued), <int32_t> self.queued)
                self.queued += 1
            while self.queue.size and self.work < pause and not self.stopped:
                node = heap_pop(&self.queue).node
                if self.changed[node] and not self.has_order:
                    self.changed[node] = False
                    priority = self.priority(node)
                    if self.queue.size and priority > self.queue.at[0].key:
                        heap_push(&self.queue, priority, node)
                        continue
                self.stopped = (
                    self.pairs(node) > MOST_PAIRS
                    or self.work > self.budget
                    or self.live_arcs > self.fewest_arcs + self.fewest_arcs // 4 + 20_000
                )
                if not self.stopped:
                    self.contract(node)
        return not self.stopped and (self.queued < self.n or self.queue.size > 0)

    def ranks(self):
        """Each node's place in the order of removal. The core comes last."""
        ranks = np.array(self.rank)
        ranks[ranks < 0] = np.arange(self.contracted, self.n)
        return ranks

    def levels(self):
        """For each node, the longest chain of removed neighbours below it."""
        return np.array(self.level)

    def arcs(self, const int64_t[::1] order, bint outgoing):
        """The arcs that each node had left when it was removed: offsets, ends, keys, middles."""
        cdef Arcs* lists = self.out if outgoing else self.into
        cdef int64_t i, j
        offsets = np.zeros(self.n + 1, np.int64)
        cdef int64_t[::1] first = offsets
        for i in range(self.n):
            first[i + 1] = first[i] + lists[order[i]].size
        size = first[self.n]
        ends, middles = np.empty(size, np.int32), np.empty(size, np.int32)
        keys = np.empty(size, np.uint64)
        cdef int32_t[::1] end = ends, middle = middles
        cdef uint64_t[::1] key = keys
        cdef Arc arc
        for i in range(self.n):
            for j in range(first[i], first[i + 1]):
                arc = lists[order[i]].at[j - first[i]]
                end[j], key[j], middle[j] = arc.other, arc.key, arc.middle
        return offsets, ends, keys, middles

    cdef inline int64_t pairs(self, int64_t node) noexcept nogil:
        return <int64_t> self.out[node].size * self.into[node].size

    cdef uint64_t priority(self, int64_t node) except? 0 nogil:
        """Low for a node that is near the bottom and needs few, short shortcuts."""
        cdef int64_t added = self.pairs(node), added_hops = 2 * added, hops = 1, i
        cdef int64_t arcs = 1 + self.out[node].size + self.into[node].size
        self.work += arcs
        if added > MOST_PAIRS:
            return (<uint64_t> 1 << 62) + added
        for i in range(self.out[node].size):
            hops += self.out[node].at[i].hops
        for i in range(self.into[node].size):
            hops += self.into[node].at[i].hops
        if self.work < self.budget and (self.contracted or added <= 64):
            added = self.shortcuts(<int32_t> node, False, &added_hops)
        return 1000 * self.level[node] + 4000 * added // arcs + 2000 * added_hops // hops

    cdef int contract(self, int32_t node) except -1 nogil:
        cdef int64_t hops, i
        self.shortcuts(node, True, &hops)
        self.live_arcs -= self.out[node].size + self.into[node].size
        self.fewest_arcs = min(self.fewest_arcs, self.live_arcs)
        for i in range(self.out[node].size):
            self.detach(node, self.out[node].at[i].other, self.into)
        if not self.symmetric:
            for i in range(self.into[node].size):
                self.detach(node, self.into[node].at[i].other, self.out)
        self.rank[node] = <int32_t> self.contracted
        self.contracted += 1
        return 0

    cdef void detach(self, int32_t node, int32_t neighbour, Arcs* lists) noexcept nogil:
        cdef Arcs* arcs = &lists[neighbour]
        cdef int32_t i = find_arc(arcs, node)
        arcs.size -= 1
        arcs.at[i] = arcs.at[arcs.size]
        self.work += i
        self.changed[neighbour] = True
        self.level[neighbour] = max(self.level[neighbour], self.level[node] + 1)

    cdef int64_t shortcuts(self, int32_t node, bint really, int64_t* hops) except -1 nogil:
        """Count the shortcuts that removing a node needs, and their hops; add them if `really`."""
        cdef Arcs* out = &self.out[node]
        cdef Arc first, second
        cdef int64_t i, j, start, wanted, added = 0
        cdef int32_t last
        cdef uint64_t through, longest
        hops[0] = 0
        for i in range(self.into[node].size):
            first = self.into[node].at[i]
            start = i + 1 if self.symmetric else 0
            wanted = longest = 0
            for j in range(start, out.size):
                last = out.at[j].other
                if last != first.other and not self.is_known(first.other, node, last):
                    through = add_keys(first.key, out.at[j].key, self.floats)
                    self.label[last].to_beat = through
                    longest = max(longest, through)
                    wanted += 1
            if wanted:
                self.find_witnesses(
                    first.other, node, wanted, longest,
                    CONTRACT_ARCS if really else ESTIMATE_ARCS + 2 * out.size * out.size,
                )
            for j in range(start, out.size):
                second = out.at[j]
                through = self.label[second.other].to_beat
                self.label[second.other].to_beat = UINT64_MAX
                if self.is_known(first.other, node, second.other):
                    through = add_keys(first.key, second.key, self.floats)
                if through != UINT64_MAX:
                    added += 1 + self.symmetric
                    hops[0] += (1 + self.symmetric) * <int64_t> (first.hops + second.hops)
                    if really:
                        second.key, second.middle = through, node
                        second.hops = min(first.hops + second.hops, 1 << 24)
                        self.add_shortcut(first.other, second)
        return added

    cdef inline bint is_known(self, int32_t tail, int32_t middle, int32_t head) noexcept nogil:
        cdef int64_t i
        if not self.has_order:
            return False
        for i in range(self.first_known[middle], self.first_known[middle + 1]):
            if self.known_tails[i] == tail and self.known_heads[i] == head:
                return True
            if self.symmetric and self.known_tails[i] == head and self.known_heads[i] == tail:
                return True
        return False

    cdef int find_witnesses(
        self, int32_t source, int32_t avoided, int64_t wanted, uint64_t longest, int64_t allowance
    ) except -1 nogil:
        """Clear `to_beat` wherever the source has a way no longer that avoids the node."""
        cdef Item top
        cdef Arc* arc
        cdef Label* label
        cdef uint64_t through
        cdef int64_t i, size
        self.heap.size = self.touched.size = 0
        self.label[source].key = self.label[avoided].key = 0
        heap_push(&self.heap, 0, source)
        while self.heap.size and wanted and allowance > 0:
            top = heap_pop(&self.heap)
            if top.key != self.label[top.node].key:
                continue
            size = min(self.out[top.node].size, CONTRACT_ARCS)
            allowance -= size
            self.work += 4 + size
            for i in range(size):
                arc = &self.out[top.node].at[i]
                label = &self.label[arc.other]
                through = add_keys(top.key, arc.key, self.floats)
                if through < label.key and through <= longest:
                    label.key = through
                    append(&self.touched, 0, arc.other)
                    heap_push(&self.heap, through, arc.other)
                    if through <= label.to_beat != UINT64_MAX:
                        label.to_beat = UINT64_MAX
                        wanted -= 1
        for i in range(self.touched.size):
            self.label[self.touched.at[i].node].key = UINT64_MAX
        self.label[source].key = self.label[avoided].key = UINT64_MAX
        return 0

    cdef int add_shortcut(self, int32_t source, Arc arc) except -1 nogil:
        cdef int32_t target = arc.other, known = find_arc(&self.out[source], target)
        cdef Arc back = arc
        back.other = source
        self.work += self.out[source].size
        if known < 0:
            add_arc(&self.out[source], arc)
            add_arc(&self.into[target], back)
            self.live_arcs += 1 + self.symmetric
        elif arc.key < self.out[source].at[known].key:
            self.out[source].at[known] = arc
            self.into[target].at[find_arc(&self.into[target], source)] = back
        return 0
