"""Exact routes over a hierarchy that no longer quite fits its graph, or around closed nodes.

The hierarchy, together with the edges that are cheaper than it knows, gives a lower bound for every
distance. If the path behind that bound is still open at its old price, it is the answer. Otherwise
A* searches the real graph, with the bound as its guide: Strasser and Zeitz's CH-Potentials.

Nodes go by their ranks here. The ends of the cheaper edges are called portals.
"""

from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX, UINT64_MAX, int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport free

import numpy as np

from graphstore._kernels._route cimport Buckets, Searcher, Side, forget, reach, release
from graphstore._kernels.common cimport add_keys, float_key, prefetch, tick
from graphstore._kernels.heaps cimport Item, Items, append, heap_pop, heap_push

cdef enum:  # What a node may be marked as.
    CLOSED = 1  # No path may touch it.
    BARRED = 2  # No path may go there first.
    CHANGED = 4  # An arc from it is not what the hierarchy says.
    SETTLED = 8

cdef uint64_t UNKNOWN = UINT64_MAX - 1, FAR = <uint64_t> 1 << 62


cdef class Detourer(Searcher):
    """Working memory for one thread's queries. `graph` is a `detours.GraphArrays`."""

    cdef const int64_t[::1] first_out, first_in
    cdef const int32_t[::1] heads, tails, rank_of
    cdef const uint64_t[::1] weights
    cdef uint8_t[::1] marks
    cdef bint has_bars
    cdef uint64_t limit, far  # `far` is beyond all distances, and safe to add.

    # The cheaper edges, between portals. `between[to, from]` is the hierarchy's distance.
    cdef const int32_t[::1] portals, cheap_tails, cheap_heads
    cdef const uint64_t[::1] cheap_keys
    cdef const uint64_t[:, ::1] between
    cdef Buckets to_portals, from_portals

    # For the last target: each portal's bound, the next cheaper edge that it takes, and the portals
    # at which one pays. `guide` searches back from those, and `bounds` remembers each node's.
    cdef int32_t target
    cdef uint64_t[::1] portal_bounds, portal_distances, bounds
    cdef int32_t[::1] next_cheap
    cdef Items paying, bounded, stack
    cdef Side guide
    cdef bint is_guided

    def __init__(self, hierarchy, graph):
        Searcher.__init__(self, hierarchy)
        self.first_out, self.heads, self.weights, self.first_in, self.tails = graph
        self.rank_of, self.far = hierarchy.ranks, float_key(INFINITY) if self.floats else FAR
        self.set_up(&self.guide, hierarchy.down)
        self.marks = np.zeros(self.node_of.shape[0], np.uint8)
        self.bounds = np.full(self.node_of.shape[0], UNKNOWN, np.uint64)
        self.portals = np.empty(0, np.int32)
        self.target, self.limit = -1, UINT64_MAX

    def __dealloc__(self):
        release(&self.guide)
        free(self.paying.at)
        free(self.bounded.at)
        free(self.stack.at)

    def differences(self):
        """The places of the graph's cheaper arcs, the tails of changed ones, and a count of the
        arcs that are dearer or gone."""
        cdef Side* side = NULL
        cdef int64_t arc, place, dearer = 0
        cdef int32_t node, tail
        cdef uint64_t now
        cheaper = np.zeros(self.heads.shape[0], np.uint8)
        changed = np.zeros(self.node_of.shape[0], np.uint8)
        cdef uint8_t[::1] is_cheaper = cheaper, is_changed = changed
        with nogil:
            for node in range(self.rank_of.shape[0]):
                for place in range(self.first_out[node], self.first_out[node + 1]):
                    tail = self.rank_of[node]
                    arc = self.arc_between(tail, self.rank_of[self.heads[place]], &side)
                    is_cheaper[place] = arc < 0 or self.weights[place] < side.key[arc]
                    is_changed[tail] |= is_cheaper[place]
                tick(&self.work, 16)
            for node in range(self.node_of.shape[0]):
                side = &self.forward
                for arc in range(side.first[node], side.first[node + 1]):
                    if side.middle[arc] < 0 and self.weight(node, side.end[arc]) > side.key[arc]:
                        is_changed[node], dearer = True, dearer + 1
                side = &self.backward
                for arc in range(side.first[node], side.first[node + (node < self.core)]):
                    now = self.weight(side.end[arc], node) if side.middle[arc] < 0 else 0
                    if now > side.key[arc]:
                        is_changed[side.end[arc]], dearer = True, dearer + 1
        return np.flatnonzero(cheaper), np.flatnonzero(changed), dearer

    def allow_for(self, changed, portals):
        """Take in the tails of the changed arcs, and a `detours.Portals`."""
        np.asarray(self.marks)[changed] = CHANGED
        self.held.append(portals)
        self.portals, self.cheap_tails, self.cheap_heads, self.cheap_keys = portals[:4]
        self.between = portals.between
        self.to_portals = self.open_buckets(portals.to_portals)
        self.from_portals = self.open_buckets(portals.from_portals)
        self.portal_bounds, self.portal_distances = np.empty((2, len(self.portals)), np.uint64)
        self.next_cheap = np.empty(len(self.portals), np.int32)

    def path_around(
        self, int32_t source, int32_t target, const int32_t[::1] closed, const int32_t[::1] barred,
        uint64_t limit,
    ):
        """As `path`, but never through `closed`, nor first to `barred`, nor longer than `limit`."""
        cdef int64_t i
        for i in range(closed.shape[0]):
            self.marks[closed[i]] |= CLOSED
        for i in range(barred.shape[0]):
            self.marks[barred[i]] |= BARRED
        self.has_bars, self.limit = barred.shape[0] > 0, limit
        found = self.path(source, target)
        self.has_bars, self.limit = False, UINT64_MAX
        for i in range(closed.shape[0]):
            self.marks[closed[i]] &= CHANGED
        for i in range(barred.shape[0]):
            self.marks[barred[i]] &= CHANGED
        return found

    cdef int answer(self, int32_t source, int32_t target, bint with_path) except -1 nogil:
        cdef int64_t i
        self.best = UINT64_MAX
        if (self.marks[source] | self.marks[target]) & CLOSED:
            return 0
        if target != self.target:
            self.aim_at(target)
        if not self.has_bars:
            self.take_lowest_bound(source)
        if self.has_bars or (self.best != UINT64_MAX and not self.is_still_open()):
            self.search_the_graph(source)
        if self.best != UINT64_MAX:
            self.best = 0
            for i in range(self.steps.size):
                self.best = add_keys(self.best, self.steps.at[i].key, self.floats)
        return 0

    cdef uint64_t weight(self, int32_t tail, int32_t head) noexcept nogil:
        """The key of the graph's arc, or UINT64_MAX."""
        cdef int64_t low, high, middle
        tail, head = self.node_of[tail], self.node_of[head]
        if tail < 0:
            return UINT64_MAX
        low, high = self.first_out[tail], self.first_out[tail + 1]
        while low < high:
            middle = (low + high) // 2
            if self.heads[middle] == head:
                return self.weights[middle]
            low, high = (middle + 1, high) if self.heads[middle] < head else (low, middle)
        return UINT64_MAX

    cdef inline uint64_t plus(self, uint64_t one, uint64_t other) noexcept nogil:
        if one == UINT64_MAX or other == UINT64_MAX:
            return UINT64_MAX
        return add_keys(one, other, self.floats)

    cdef int aim_at(self, int32_t target) except -1 nogil:
        """Dijkstra's algorithm among the portals, backwards, settling only edges that pay."""
        cdef int64_t portals = self.portals.shape[0]
        self.target, self.is_guided, self.paying.size = target, False, 0
        if not portals:
            return 0
        cdef uint64_t* bound = &self.portal_bounds[0]
        cdef int32_t* next_cheap = &self.next_cheap[0]
        cdef const int32_t* tails = &self.cheap_tails[0]
        cdef const int32_t* heads = &self.cheap_heads[0]
        cdef const uint64_t* keys = &self.cheap_keys[0]
        cdef const uint64_t* to_tail
        cdef uint64_t least, through, far = self.far
        cdef int32_t edge, chosen, portal
        cdef bint floats = self.floats
        self.scan(&self.backward, &self.forward, target, self.from_portals, self.portal_bounds)
        for portal in range(portals):
            bound[portal], next_cheap[portal] = min(bound[portal], far), -1
        while True:
            least, chosen = far, -1
            for edge in range(self.cheap_keys.shape[0]):
                through = add_keys(keys[edge], bound[heads[edge]], floats)
                if through < min(least, bound[tails[edge]]):
                    least, chosen = through, edge
            if chosen < 0:
                return 0
            append(&self.paying, least, tails[chosen])
            to_tail = &self.between[tails[chosen], 0]
            for portal in range(portals):
                through = add_keys(min(to_tail[portal], far), least, floats)
                next_cheap[portal] = chosen if through < bound[portal] else next_cheap[portal]
                bound[portal] = min(through, bound[portal])

    cdef int take_lowest_bound(self, int32_t source) except -1 nogil:
        """Fill `steps` with a path that would be shortest if nothing were dearer or closed."""
        cdef int64_t i
        cdef int32_t edge = -1, goal, portal
        cdef uint64_t least, through
        if self.paying.size:
            self.scan(&self.forward, &self.backward, source, self.to_portals, self.portal_distances)
        self.search(source, self.target)
        least = self.best
        for i in range(self.paying.size):
            portal = self.paying.at[i].node
            through = self.plus(self.portal_distances[portal], self.paying.at[i].key)
            if through < least:
                least, edge = through, self.next_cheap[portal]
        self.steps.size = 0
        self.step_to(source, 0)
        if edge < 0:
            return 0 if least == UINT64_MAX else self.unpack(source)
        while True:
            goal = self.target if edge < 0 else self.portals[self.cheap_tails[edge]]
            self.search(source, goal)
            self.unpack(source)
            if edge < 0:
                return 0
            source = self.portals[self.cheap_heads[edge]]
            self.step_to(source, self.cheap_keys[edge])
            edge = self.next_cheap[self.cheap_heads[edge]]

    cdef bint is_still_open(self) noexcept nogil:
        cdef int64_t i
        cdef Item* step = self.steps.at
        for i in range(self.steps.size - 1):
            if self.marks[step[i].node] & CLOSED:
                return False
            if self.marks[step[i].node] & CHANGED:
                if self.weight(step[i].node, step[i + 1].node) != step[i + 1].key:
                    return False
        return True

    cdef int start_guide(self) except -1 nogil:
        """Climb from the target and the portals that pay. The core is crossed only as needed."""
        cdef Side* guide = &self.guide
        cdef int64_t i
        cdef int32_t node
        cdef Item top
        for i in range(self.bounded.size):
            self.bounds[self.bounded.at[i].node] = UNKNOWN
        self.bounded.size, self.is_guided = 0, True
        forget(guide)
        for i in range(-1, self.paying.size):
            node = self.target if i < 0 else self.portals[self.paying.at[i].node]
            reach(guide, node, 0 if i < 0 else self.paying.at[i].key, -1)
            if node < self.core:
                heap_push(&guide.heap, guide.distance[node], node)
        while guide.heap.size:
            top = heap_pop(&guide.heap)
            if top.key == guide.distance[top.node]:
                self.climb_from(guide, top, self.core)
        for i in range(guide.touched.size):
            node = guide.touched.at[i].node
            if node >= self.core:
                heap_push(&guide.heap, guide.distance[node], node)
        return 0

    cdef int find_bound(self, int32_t start) except -1 nogil:
        """A node's bound is the guide's distance, or else follows from those of higher nodes."""
        cdef Side* guide = &self.guide
        cdef Side* up = &self.forward
        cdef int32_t node
        cdef int64_t arc, size
        cdef uint64_t least
        cdef Item top
        append(&self.stack, 0, start)
        while self.stack.size:
            size = self.stack.size
            node = self.stack.at[size - 1].node
            if self.bounds[node] != UNKNOWN:
                self.stack.size -= 1
                continue
            while node >= self.core and guide.heap.size:
                if guide.heap.at[0].key >= guide.distance[node]:
                    break
                top = heap_pop(&guide.heap)
                if top.key == guide.distance[top.node]:
                    self.climb_from(guide, top, INT32_MAX)
            least = guide.distance[node]
            for arc in range(up.first[node], up.first[node + (node < self.core)]):
                if self.bounds[up.end[arc]] == UNKNOWN:
                    append(&self.stack, 0, up.end[arc])
                else:
                    least = min(least, self.plus(up.key[arc], self.bounds[up.end[arc]]))
            if self.stack.size == size:
                self.bounds[node], self.stack.size = least, size - 1
                append(&self.bounded, 0, node)
        return 0

    cdef int search_the_graph(self, int32_t source) except -1 nogil:
        """A*. A flood runs back from the target beside it, to find out early if that is cut off."""
        cdef Side* side = &self.forward
        cdef Items* ties = &self.pending  # Nodes as promising as the last, the newest first.
        cdef int64_t i, flooded = 0, settled = 0
        cdef uint64_t promise = 0
        cdef int32_t node
        cdef Item top
        if not self.is_guided:
            self.start_guide()
        forget(side)
        forget(&self.backward)
        reach(side, source, 0, -1)
        reach(&self.backward, self.target, 0, -1)
        self.best, ties.size = UINT64_MAX, 0
        append(ties, 0, source)
        while (ties.size or side.heap.size) and flooded < self.backward.touched.size:
            if ties.size:
                ties.size -= 1
                node = ties.at[ties.size].node
            else:
                top = heap_pop(&side.heap)
                promise, node = top.key, top.node
            if promise > self.limit:
                break
            if node == self.target:
                self.retrace(source)
                break
            if not self.marks[node] & SETTLED:
                self.settle(node, promise, BARRED * (node == source))
                settled += 1
                if flooded >= 0 and (settled < 64 or settled % 8 == 0):
                    flooded = -1 if self.flood(flooded, source) else flooded + 1
        for i in range(side.touched.size):
            self.marks[side.touched.at[i].node] &= ~SETTLED
        return 0

    cdef int settle(self, int32_t node, uint64_t promise, int barred) except -1 nogil:
        cdef Side* side = &self.forward
        cdef int64_t place
        cdef int32_t head, number = self.node_of[node]
        cdef uint64_t through, hope
        self.marks[node] |= SETTLED
        for place in range(self.first_out[number], self.first_out[number + 1]):
            head = self.rank_of[self.heads[place]]
            through = add_keys(side.distance[node], self.weights[place], self.floats)
            if through >= side.distance[head] or self.marks[head] & (CLOSED | SETTLED | barred):
                continue
            if self.bounds[head] == UNKNOWN:
                self.find_bound(head)
            hope = self.plus(through, self.bounds[head])
            if hope != UINT64_MAX:
                reach(side, head, through, node)
                prefetch(&self.heads[0] + self.first_out[self.heads[place]])
                prefetch(&self.weights[0] + self.first_out[self.heads[place]])
                if hope <= promise:
                    append(&self.pending, 0, head)
                else:
                    heap_push(&side.heap, hope, head)
        return tick(&self.work, 32)

    cdef int flood(self, int64_t place, int32_t source) except -1 nogil:
        """Spread from one more node. Tells whether the two searches have met."""
        cdef int32_t tail, head = self.backward.touched.at[place].node
        cdef int32_t number = self.node_of[head]
        for place in range(self.first_in[number], self.first_in[number + 1]):
            tail = self.rank_of[self.tails[place]]
            if self.marks[tail] & CLOSED or (tail == source and self.marks[head] & BARRED):
                continue
            if self.forward.distance[tail] != UINT64_MAX:
                return True
            reach(&self.backward, tail, 0, -1)
        return False

    cdef int retrace(self, int32_t source) except -1 nogil:
        cdef int32_t node = self.target
        cdef int64_t i
        self.best, self.pending.size, self.steps.size = self.forward.distance[node], 0, 0
        while node != source:
            append(&self.pending, self.weight(self.forward.parent[node], node), node)
            node = self.forward.parent[node]
        self.step_to(source, 0)
        for i in range(self.pending.size - 1, -1, -1):
            self.step_to(self.pending.at[i].node, self.pending.at[i].key)
        return 0
