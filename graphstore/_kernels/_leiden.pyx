"""The three steps of the Leiden algorithm, exactly as the class `Leiden` takes them."""

from libc.stdint cimport int32_t, int64_t, uint8_t

import numpy as np

from graphstore._kernels.common cimport prefetch, tick

cdef double NOISE = 1e-12


cdef struct Group:  # Side by side, a look at a neighbour's group reads one line of the cache.
    double total
    double tied  # The weight from the node at hand, or -1.


cdef class Level:
    """A graph with each tie both ways. `scale` is the resolution over the sum of the strengths."""

    cdef const int64_t[::1] offsets
    cdef const int32_t[::1] targets
    cdef const double[::1] weights
    cdef readonly const double[::1] strength
    cdef double scale
    cdef int32_t[::1] met
    cdef double[:, ::1] memory
    cdef Group* group
    cdef int64_t n, work

    def __init__(self, offsets, targets, weights, strength, double scale):
        self.offsets, self.targets, self.weights = offsets, targets, weights
        self.strength, self.scale, self.n = strength, scale, len(strength)
        self.met, self.memory = np.empty(self.n + 1, np.int32), np.full((self.n + 1, 2), -1.0)
        self.group = <Group*> &self.memory[0, 0]

    cdef inline int64_t tie(self, int32_t label, double weight, int64_t count) noexcept nogil:
        """Add to the weight towards a group, and return how many groups have been met."""
        cdef bint is_new = self.group[label].tied < 0
        self.group[label].tied = weight if is_new else self.group[label].tied + weight
        self.met[count] = label
        return count + is_new

    cdef inline int32_t best(
        self, int64_t count, int32_t node, int32_t chosen, double* most
    ) noexcept nogil:
        cdef double gain, pull = self.strength[node] * self.scale
        cdef int64_t i
        for i in range(count):
            gain = self.group[self.met[i]].tied - pull * self.group[self.met[i]].total
            self.group[self.met[i]].tied = -1
            if gain > most[0]:
                chosen, most[0] = self.met[i], gain
        return chosen

    cdef inline void look_ahead(self, int32_t node, const int32_t* labels) noexcept nogil:
        cdef int64_t arc
        for arc in range(self.offsets[node], min(self.offsets[node + 1], self.offsets[node] + 32)):
            prefetch(self.group + labels[self.targets[arc]])

    def move(self, int32_t[::1] community, order):
        cdef int64_t n = self.n, front = 0, queued = n, arc, count, free = 0
        cdef int32_t node, own, chosen, other
        cdef double most, strength
        cdef int32_t[::1] queue = order.copy(), size = np.zeros(n, np.int32)
        cdef int32_t[::1] unused = np.empty(n, np.int32)
        cdef uint8_t[::1] waiting = np.ones(n, np.uint8)
        cdef Group* group = self.group
        self.memory[:, 0] = 0
        with nogil:
            for node in range(n):
                group[community[node]].total += self.strength[node]
                size[community[node]] += 1
            for own in range(n):
                unused[free], free = own, free + (size[own] == 0)
            while queued:
                if queued > 6 and front + 6 < n:
                    prefetch(&self.offsets[queue[front + 6]])
                    prefetch(&self.targets[0] + self.offsets[queue[front + 3]])
                    prefetch(&self.weights[0] + self.offsets[queue[front + 3]])
                    self.look_ahead(queue[front + 1], &community[0])
                node, front, queued = queue[front], front + 1 if front + 1 < n else 0, queued - 1
                own, strength, count, waiting[node] = community[node], self.strength[node], 0, False
                group[own].total -= strength
                for arc in range(self.offsets[node], self.offsets[node + 1]):
                    count = self.tie(community[self.targets[arc]], self.weights[arc], count)
                most = max(group[own].tied, 0) - strength * self.scale * group[own].total
                most += NOISE * strength
                chosen = self.best(count, node, own, &most)
                if most < 0 and size[own] > 1:
                    chosen, free = unused[free - 1], free - 1
                group[chosen].total += strength
                tick(&self.work, 8 + 4 * count)
                if chosen == own:
                    continue
                community[node], size[own], size[chosen] = chosen, size[own] - 1, size[chosen] + 1
                if not size[own]:
                    unused[free], free = own, free + 1
                for arc in range(self.offsets[node], self.offsets[node + 1]):
                    other = self.targets[arc]
                    if not waiting[other] and community[other] != chosen:
                        queue[front + queued - (n if front + queued >= n else 0)] = other
                        waiting[other], queued = True, queued + 1

    def refined(self, const int32_t[::1] community, const int32_t[::1] order):
        cdef int64_t i, j, arc, count, found
        cdef int32_t node, chosen
        cdef double most
        cdef int64_t[::1] inside = np.empty(np.diff(self.offsets).max() + 1, np.int64)
        parts = np.arange(self.n, dtype=np.int32)
        cdef int32_t[::1] part = parts
        cdef uint8_t[::1] alone = np.ones(self.n, np.uint8)
        with nogil:
            for i in range(self.n):
                self.group[i].total = self.strength[i]
            for i in range(self.n):
                node, count, most, found = order[i], 0, 0, 0
                if not alone[node]:
                    continue
                for arc in range(self.offsets[node], self.offsets[node + 1]):
                    inside[found] = arc  # A branch here would be guessed wrong half the time.
                    found += community[self.targets[arc]] == community[node]
                for j in range(found):
                    count = self.tie(part[self.targets[inside[j]]], self.weights[inside[j]], count)
                chosen = self.best(count, node, node, &most)
                if chosen != node:
                    part[node], alone[node], alone[chosen] = chosen, False, False
                    self.group[chosen].total += self.strength[node]
                tick(&self.work, 8 + self.offsets[node + 1] - self.offsets[node])
        return parts

    def aggregated(self, const int32_t[::1] part, const int64_t[::1] members, int64_t parts):
        """A level with a node for each part. `members` lists the nodes part by part."""
        cdef int64_t i = 0, j, arc, count, size = 0
        cdef int32_t label, node
        offsets, strengths = np.zeros(parts + 1, np.int64), np.zeros(parts)
        targets = np.empty(self.targets.shape[0] + 1, np.int32)
        weights = np.empty(len(targets))
        cdef int64_t[::1] first = offsets
        cdef int32_t[::1] target = targets
        cdef double[::1] weight = weights, strength = strengths
        with nogil:
            for label in range(parts):
                count = 0
                while i < self.n and part[members[i]] == label:
                    if i + 6 < self.n:
                        prefetch(&self.offsets[members[i + 6]])
                        prefetch(&self.targets[0] + self.offsets[members[i + 3]])
                        prefetch(&self.weights[0] + self.offsets[members[i + 3]])
                    node, i = <int32_t> members[i], i + 1
                    strength[label] += self.strength[node]
                    for arc in range(self.offsets[node], self.offsets[node + 1]):
                        count = self.tie(part[self.targets[arc]], self.weights[arc], count)
                for j in range(count):
                    target[size], weight[size] = self.met[j], self.group[self.met[j]].tied
                    self.group[self.met[j]].tied = -1
                    size += self.met[j] != label
                first[label + 1] = size
                tick(&self.work, 8 + 4 * count)
        return Level(offsets, targets[:size], weights[:size], strengths, self.scale)


def renumbered(const int32_t[::1] labels):
    """From 0, in the order in which they first occur. No label may reach their number."""
    cdef int64_t i
    cdef int32_t count = 0
    cdef int32_t[::1] number = np.full(labels.shape[0], -1, np.int32)
    numbers = np.empty(labels.shape[0], np.int32)
    cdef int32_t[::1] new = numbers
    for i in range(labels.shape[0]):
        if number[labels[i]] < 0:
            number[labels[i]], count = count, count + 1
        new[i] = number[labels[i]]
    return numbers
