"""Point-to-point searches, over a contraction hierarchy or a plain graph.

Both ends climb the hierarchy until they meet or reach its core. In the core they go on as a
bidirectional Dijkstra search. A plain graph is a hierarchy that is all core.
"""

from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX, UINT64_MAX, int32_t, int64_t, uint64_t
from libc.stdlib cimport free

import numpy as np

from graphstore.errors import DamagedStoreError

from graphstore._kernels.common cimport add_keys, address_of, key_float, prefetch, tick
from graphstore._kernels.heaps cimport (
    Item, Items, append, heap_pop, heap_push, radix_clear, radix_pop, radix_push,
)


cdef inline void meet(Searcher self, int32_t node, uint64_t one, uint64_t other) noexcept nogil:
    if other != UINT64_MAX and add_keys(one, other, self.floats) < self.best:
        self.best, self.meeting = add_keys(one, other, self.floats), node


cdef inline bint is_stalled(Side* side, Side* other, Item top, bint floats) noexcept nogil:
    """Whether a higher node offers a shorter way here, so that no shortest path climbs on."""
    cdef int64_t arc
    cdef uint64_t higher, margin = 4096 if floats else 0  # Rounding must not decide.
    cdef bint is_shorter = False
    for arc in range(other.first[top.node], other.first[top.node + 1]):
        higher = min(side.distance[other.end[arc]], top.key)
        is_shorter |= add_keys(higher, other.key[arc], floats) + margin < top.key
    return is_shorter


cdef inline int relax_upward(Side* side, Item top, int32_t ceiling, bint floats) except -1 nogil:
    cdef int64_t arc
    cdef uint64_t through
    for arc in range(side.first[top.node], side.first[top.node + 1]):
        through = add_keys(top.key, side.key[arc], floats)
        if through < side.distance[side.end[arc]]:
            reach(side, side.end[arc], through, top.node)
            if side.end[arc] < ceiling:
                prefetch(side.end + side.first[side.end[arc]])
                prefetch(side.key + side.first[side.end[arc]])
                heap_push(&side.heap, through, side.end[arc])
    return 0


cdef class Searcher:
    """Working memory for one thread's queries. Nodes below `core` were contracted, in order."""

    def __init__(self, hierarchy):
        self.core, self.floats, self.node_of = hierarchy.core, hierarchy.floats, hierarchy.nodes
        self.step_of, self.held = np.zeros(hierarchy.size, np.int32), []
        self.set_up(&self.forward, hierarchy.up)
        self.set_up(&self.backward, hierarchy.down)

    cdef int set_up(self, Side* side, arcs) except -1:
        offsets, ends, keys, middles, halves = arcs
        n = len(offsets) - 1
        distances, parents = np.full(n, UINT64_MAX, np.uint64), np.empty(n, np.int32)
        self.held += [arcs, distances, parents]
        side.first, side.end = <int64_t*> address_of(offsets), <int32_t*> address_of(ends)
        side.key, side.middle = <uint64_t*> address_of(keys), <int32_t*> address_of(middles)
        side.halves = <uint64_t*> address_of(halves)
        side.distance = <uint64_t*> address_of(distances)
        side.parent = <int32_t*> address_of(parents)
        return 0

    def __dealloc__(self):
        release(&self.forward)
        release(&self.backward)
        free(self.steps.at)
        free(self.pending.at)
        free(self.folded.at)

    def distance(self, int32_t source, int32_t target):
        """The key of a shortest path's length, or UINT64_MAX."""
        with nogil:
            self.answer(source, target, False)
        return self.best

    def path(self, int32_t source, int32_t target):
        """A shortest path's nodes, as the graph numbers them, and their distances; or none."""
        cdef int64_t i
        cdef uint64_t so_far = 0
        with nogil:
            self.answer(source, target, True)
        if self.best == UINT64_MAX:
            self.steps.size = 0
        nodes = np.empty(self.steps.size, np.int32)
        distances = np.empty(self.steps.size, np.uint64)
        cdef int32_t[::1] node = nodes
        cdef uint64_t[::1] distance = distances
        for i in range(self.steps.size):
            so_far = add_keys(so_far, self.steps.at[i].key, self.floats)
            node[i], distance[i] = self.node_of[self.steps.at[i].node], so_far
        return nodes, distances.view(np.float64 if self.floats else np.int64)

    def pairs(self, const int32_t[::1] sources, const int32_t[::1] targets, bint with_parents):
        """For each pair, the key of its distance and, if asked for, the node before its target."""
        cdef int64_t i, count = sources.shape[0]
        keys, parents = np.empty(count, np.uint64), np.full(count, -1, np.int32)
        cdef uint64_t[::1] key = keys
        cdef int32_t[::1] parent = parents
        with nogil:
            for i in range(count):
                self.answer(sources[i], targets[i], with_parents)
                key[i] = self.best
                if with_parents and self.best != UINT64_MAX and self.steps.size > 1:
                    parent[i] = self.steps.at[self.steps.size - 2].node
                tick(&self.work, 500)
        return keys, parents

    def above(self, const int32_t[::1] targets):
        """The contracted nodes from which arcs lead down to the targets, highest first."""
        cdef Side* side = &self.backward
        cdef int64_t i, arc
        cdef int32_t node
        forget(side)
        for i in range(targets.shape[0]):
            reach(side, targets[i], 0, -1)
        i = 0
        while i < side.touched.size:
            node = side.touched.at[i].node
            if node < self.core:
                for arc in range(side.first[node], side.first[node + 1]):
                    reach(side, side.end[arc], 0, -1)
            i += 1
        nodes = np.array([side.touched.at[i].node for i in range(side.touched.size)], np.int32)
        return np.sort(nodes[nodes < self.core])[::-1].copy()

    def row(self, int32_t source, const int32_t[::1] targets, const int32_t[::1] above):
        """As `pairs`, from one source: climb as far as arcs go, then sweep down over `above`."""
        cdef Side* up = &self.forward
        cdef Side* down = &self.backward
        cdef Side* holder = NULL
        cdef int64_t i, arc, count = targets.shape[0]
        cdef int32_t node, middle, before = -1
        cdef uint64_t through
        cdef Item top
        keys, parents = np.empty(count, np.uint64), np.full(count, -1, np.int32)
        cdef uint64_t[::1] key = keys
        cdef int32_t[::1] parent = parents
        with nogil:
            forget(up)
            reach(up, source, 0, -1)
            heap_push(&up.heap, 0, source)
            while up.heap.size:
                top = heap_pop(&up.heap)
                if top.key == up.distance[top.node]:
                    self.climb_from(up, top, INT32_MAX)
            for i in range(above.shape[0]):
                node = above[i]
                for arc in range(down.first[node], down.first[node + 1]):
                    if up.distance[down.end[arc]] != UINT64_MAX:
                        through = add_keys(up.distance[down.end[arc]], down.key[arc], self.floats)
                        if through < up.distance[node]:
                            reach(up, node, through, down.end[arc])
            tick(&self.work, 8 * above.shape[0])
            for i in range(count):
                node = targets[i]
                key[i] = up.distance[node]
                if key[i] != UINT64_MAX and node != source:
                    middle = up.parent[node]
                    while middle >= 0:
                        before = middle
                        arc = self.known_arc(before, node, &holder)
                        middle = holder.middle[arc] if self.core else -1
                    parent[i] = before
        return keys, parents

    def search_spaces(self, const int32_t[::1] places, bint towards):
        """What fills buckets: each node that a search from or `towards` a place gets to.

        Gives the nodes, the number of the place, and the keys. These searches stop at the core.
        """
        cdef Side* side = &self.backward if towards else &self.forward
        cdef Side* other = &self.forward if towards else &self.backward
        cdef int64_t i
        sizes = np.empty(places.shape[0] + 1, np.int64)
        cdef int64_t[::1] size = sizes
        with nogil:
            self.pending.size = size[0] = 0
            for i in range(places.shape[0]):
                self.explore(side, other, places[i], self.core)
                size[i + 1] = self.pending.size
        nodes, keys = np.empty(self.pending.size, np.int32), np.empty(self.pending.size, np.uint64)
        cdef int32_t[::1] node = nodes
        cdef uint64_t[::1] key = keys
        for i in range(self.pending.size):
            node[i], key[i] = self.pending.at[i].node, self.pending.at[i].key
        return nodes, np.repeat(np.arange(places.shape[0], dtype=np.int32), np.diff(sizes)), keys

    def fill_table(self, const int32_t[::1] sources, buckets, double[:, ::1] table):
        """A row of distances for each source, to the places that the buckets were filled for."""
        cdef Buckets opened = self.open_buckets(buckets)
        cdef uint64_t[::1] keys = np.empty(table.shape[1], np.uint64)
        cdef int64_t i, j
        with nogil:
            for i in range(sources.shape[0]):
                self.scan(&self.forward, &self.backward, sources[i], opened, keys)
                for j in range(keys.shape[0]):
                    if keys[j] == UINT64_MAX:
                        table[i, j] = INFINITY
                    else:
                        table[i, j] = key_float(keys[j]) if self.floats else <int64_t> keys[j]

    def fill_keys(self, const int32_t[::1] targets, buckets, uint64_t[:, ::1] table):
        """A row of keys for each target, from the places that the buckets were filled for."""
        cdef Buckets opened = self.open_buckets(buckets)
        cdef int64_t i
        with nogil:
            for i in range(targets.shape[0]):
                self.scan(&self.backward, &self.forward, targets[i], opened, table[i])

    cdef Buckets open_buckets(self, arrays) except *:
        first, places, keys = arrays
        return Buckets(
            <int64_t*> address_of(first), <int32_t*> address_of(places),
            <uint64_t*> address_of(keys),
        )

    cdef int explore(self, Side* side, Side* other, int32_t start, int32_t roof) except -1 nogil:
        """Add to `pending` each node that a shortest path may climb to. It stops at the `roof`."""
        cdef Item top
        forget(side)
        reach(side, start, 0, -1)
        heap_push(&side.heap, 0, start)
        while side.heap.size:
            top = heap_pop(&side.heap)
            if top.key != side.distance[top.node]:
                continue
            if top.node >= self.core or not is_stalled(side, other, top, self.floats):
                append(&self.pending, top.key, top.node)
                if top.node < roof:
                    relax_upward(side, top, INT32_MAX, self.floats)
        return tick(&self.work, 8 * side.touched.size)

    cdef int scan(
        self, Side* side, Side* other, int32_t start, Buckets buckets, uint64_t[::1] keys
    ) except -1 nogil:
        """The distance between a node and each place, from where their searches meet."""
        cdef int64_t i, entry
        cdef Item top
        cdef uint64_t through
        cdef bint floats = self.floats
        keys[:] = UINT64_MAX
        self.pending.size = 0
        self.explore(side, other, start, INT32_MAX)
        for i in range(self.pending.size):
            top = self.pending.at[i]
            for entry in range(buckets.first[top.node], buckets.first[top.node + 1]):
                through = add_keys(top.key, buckets.key[entry], floats)
                keys[buckets.place[entry]] = min(through, keys[buckets.place[entry]])
        return tick(&self.work, 20 * keys.shape[0])

    cdef int answer(self, int32_t source, int32_t target, bint with_path) except -1 nogil:
        """Set `best`, and perhaps `steps`."""
        self.search(source, target)
        if with_path and self.best != UINT64_MAX:
            self.steps.size = 0
            self.step_to(source, 0)
            self.unpack(source)
        return 0

    cdef int search(self, int32_t source, int32_t target) except -1 nogil:
        forget(&self.forward)
        forget(&self.backward)
        self.best = UINT64_MAX
        reach(&self.forward, source, 0, -1)
        reach(&self.backward, target, 0, -1)
        self.climb(source, target)
        if self.core < self.step_of.shape[0]:
            self.cross_core()
        return 0

    cdef int climb(self, int32_t source, int32_t target) except -1 nogil:
        cdef Side* side = &self.forward
        cdef Side* other = &self.backward
        cdef Item top
        if source < self.core:
            heap_push(&side.heap, 0, source)
        if target < self.core:
            heap_push(&other.heap, 0, target)
        while side.heap.size or other.heap.size:
            if other.heap.size:
                side, other = other, side
            top = heap_pop(&side.heap)
            if top.key >= self.best:
                side.heap.size = 0
            elif top.key == side.distance[top.node]:
                meet(self, top.node, top.key, other.distance[top.node])
                if not is_stalled(side, other, top, self.floats):
                    relax_upward(side, top, self.core, self.floats)
        return 0

    cdef int climb_from(self, Side* side, Item top, int32_t ceiling) except -1 nogil:
        relax_upward(side, top, ceiling, self.floats)
        return tick(&self.work, 8)

    cdef int enter_core(self, Side* side, Side* other) except -1 nogil:
        cdef int64_t i
        cdef int32_t node
        radix_clear(&side.radix)
        for i in range(side.touched.size):
            node = side.touched.at[i].node
            if node >= self.core:
                radix_push(&side.radix, side.distance[node], node)
                meet(self, node, side.distance[node], other.distance[node])
        return 0

    cdef int cross_core(self) except -1 nogil:
        cdef Side* side = &self.forward
        cdef Side* other = &self.backward
        cdef Item top
        cdef int64_t arc
        cdef int32_t end
        cdef uint64_t through
        self.enter_core(side, other)
        self.enter_core(other, side)
        while side.radix.levels and other.radix.levels:
            if other.touched.size + 16 < side.touched.size:
                side, other = other, side
            radix_pop(&side.radix, &top)
            if top.key != side.distance[top.node]:
                continue
            if add_keys(top.key, other.radix.last, self.floats) >= self.best:
                break
            for arc in range(side.first[top.node], side.first[top.node + 1]):
                end = side.end[arc]
                through = add_keys(top.key, side.key[arc], self.floats)
                if through < side.distance[end]:
                    reach(side, end, through, top.node)
                    radix_push(&side.radix, through, end)
                    prefetch(side.end + side.first[end])
                    prefetch(side.key + side.first[end])
                    meet(self, end, through, other.distance[end])
            tick(&self.work, 16)
        return 0

    cdef int64_t arc_between(self, int32_t source, int32_t target, Side** side) noexcept nogil:
        """Its place in the side that holds it, or -1."""
        cdef int64_t arc
        side[0] = &self.forward
        if source > target and target < self.core:
            side[0], source, target = &self.backward, target, source
        for arc in range(side[0].first[source], side[0].first[source + 1]):
            if side[0].end[arc] == target:
                return arc
        return -1

    cdef int64_t known_arc(self, int32_t source, int32_t target, Side** side) except -1 nogil:
        cdef int64_t arc = self.arc_between(source, target, side)
        if arc < 0:
            with gil:
                raise DamagedStoreError("the routing index is damaged; `store.index()` rebuilds it")
        return arc

    cdef int step_to(self, int32_t node, uint64_t key) except -1 nogil:
        cdef int64_t known = self.step_of[node]
        if known < self.steps.size and self.steps.at[known].node == node:
            self.steps.size = known + 1  # A round trip over zero weights: leave it out.
        else:
            self.step_of[node] = <int32_t> self.steps.size
            append(&self.steps, key, node)
        return tick(&self.work, 8)

    cdef int unpack(self, int32_t source) except -1 nogil:
        """Add to `steps` the real edges of the path through `meeting`."""
        cdef Items* pending = &self.pending  # The nodes still to visit, the next one last.
        cdef int32_t node, here = source
        cdef int64_t i, arc
        cdef Side* side = NULL
        pending.size = 0
        node = self.backward.parent[self.meeting]
        while node >= 0:
            append(pending, 0, node)
            node = self.backward.parent[node]
        for i in range(pending.size // 2):
            node = pending.at[i].node
            pending.at[i].node = pending.at[pending.size - 1 - i].node
            pending.at[pending.size - 1 - i].node = node
        node = self.meeting
        while node != source:
            append(pending, 0, node)
            node = self.forward.parent[node]
        for i in range(pending.size - 1, -1, -1):
            node = pending.at[i].node
            arc = self.known_arc(here, node, &side)
            self.unpack_arc(side, arc, here, node)
            here = node
        return 0

    cdef int unpack_arc(self, Side* side, int64_t arc, int32_t tail, int32_t head) except -1 nogil:
        """A shortcut's first half leads down to its middle, and the second waits in `folded`."""
        cdef Side* holder = NULL
        cdef int32_t middle
        cdef uint64_t halves
        cdef int64_t first, second
        while True:
            middle = side.middle[arc] if self.core else -1
            if middle < 0:
                self.step_to(head, side.key[arc])
                if not self.folded.size:
                    return 0
                self.folded.size -= 1
                side, arc, tail = &self.forward, self.folded.at[self.folded.size].key, head
                head = self.folded.at[self.folded.size].node
                continue
            halves = side.halves[arc]
            first, second = <int64_t> (halves >> 32) - 1, <int64_t> (halves & 0xFFFFFFFFU) - 1
            if halves and tail > head:  # One arc may serve both ways, so the lower end's is first.
                first, second = second, first
            elif not halves:
                first = self.known_arc(tail, middle, &holder)
                second = self.known_arc(middle, head, &holder)
                halves = (first + 1) << 32 | (second + 1)
                side.halves[arc] = halves if tail < head else halves << 32 | halves >> 32
            prefetch(self.forward.middle + second)
            prefetch(self.forward.halves + second)
            prefetch(self.forward.key + second)
            prefetch(self.backward.halves + first)
            prefetch(self.backward.key + first)
            append(&self.folded, second, head)
            side, arc, head = &self.backward, first, middle
