"""Searches that ignore weights."""

from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport free

import numpy as np

from graphstore._kernels.common cimport address_of, find_root, lowest_bit, prefetch, tick
from graphstore._kernels.heaps cimport Items, heap_pop, heap_push


cdef struct Visit:  # Side by side, a visit writes to one line of the cache.
    int32_t depth
    int32_t parent


def breadth_first(
    const int64_t[::1] offsets, const int32_t[::1] targets, const int32_t[::1] roots,
    int64_t deepest, int64_t goal,
):
    """Search from each root not yet seen.

    Return the nodes seen, in sorted order, with their depths and parents. A root's parent is -1.
    """
    cdef int64_t n = offsets.shape[0] - 1, i, arc, front = 0, back = 0, level_end, work = 0
    cdef int32_t node, head, depth
    memory = np.empty(3 * n, np.int32)  # In one piece, more of it lies on huge pages.
    visits, nodes = memory[:2 * n].reshape(n, 2), memory[2 * n:]
    bits = np.zeros(n // 64 + 1, np.uint64)
    cdef int32_t* queue = <int32_t*> address_of(nodes)
    cdef Visit* visit = <Visit*> address_of(visits)
    cdef uint64_t* seen = <uint64_t*> address_of(bits)
    with nogil:
        for i in range(roots.shape[0]):
            if not add(seen, roots[i]):
                continue
            visit[roots[i]], queue[back] = Visit(0, -1), roots[i]
            back += 1
            depth, level_end = 0, back
            while front < back and not (goal >= 0 and has(seen, goal)):
                if front == level_end:
                    depth, level_end = depth + 1, back
                if depth >= deepest:
                    front = back
                    break
                if front + 16 < back:
                    prefetch(&offsets[queue[front + 16]])
                    prefetch(&offsets[queue[front + 16] + 1])
                    prefetch(visit + queue[front + 16] + 1)  # Neighbours often have near numbers.
                    prefetch(&targets[0] + offsets[queue[front + 8]])
                    prefetch(&targets[0] + offsets[queue[front + 8]] + 16)
                node = queue[front]
                front += 1
                for arc in range(offsets[node], offsets[node + 1]):
                    head = targets[arc]
                    if add(seen, head):
                        visit[head], queue[back] = Visit(depth + 1, node), head
                        back += 1
                tick(&work, 1 + offsets[node + 1] - offsets[node])
        back = 0  # The queue's memory is reused, since fresh pages cost as much as the search.
        for i in range(n // 64 + 1):
            while seen[i]:
                node = <int32_t> (64 * i + lowest_bit(seen[i]))
                seen[i] &= seen[i] - 1
                if node != back:
                    visit[back] = visit[node]
                queue[back] = node
                back += 1
    return nodes[:back], visits[:back, 0], visits[:back, 1]


cdef inline bint has(uint64_t* bits, int64_t member) noexcept nogil:
    return bits[member >> 6] >> (member & 63) & 1


cdef inline bint add(uint64_t* bits, int64_t member) noexcept nogil:
    """Add to a set, and tell whether the member is new."""
    if has(bits, member):
        return False
    bits[member >> 6] |= <uint64_t> 1 << (member & 63)
    return True


def reached_from(const int64_t[::1] offsets, const int32_t[::1] targets, int64_t low, int64_t high):
    """For each source of a range, how many other nodes it reaches; and those nodes, unsorted."""
    cdef int64_t n = offsets.shape[0] - 1, source, arc, front, back, used = 0, work = 0
    cdef int32_t node
    counts, found = np.zeros(high - low, np.int64), np.empty(2 * n, np.int32)
    cdef int64_t[::1] count = counts
    cdef int32_t[::1] queue = found
    cdef uint8_t[::1] seen = np.zeros(n, np.uint8)
    for source in range(low, high):
        if used + n > queue.shape[0]:
            queue = found = np.concatenate([found, found])
        with nogil:
            seen[source], node, front, back = True, <int32_t> source, used, used
            while True:
                for arc in range(offsets[node], offsets[node + 1]):
                    queue[back] = targets[arc]
                    back += not seen[targets[arc]]
                    seen[targets[arc]] = True
                tick(&work, 4 + offsets[node + 1] - offsets[node])
                if front == back:
                    break
                node, front = queue[front], front + 1
            for front in range(used, back):
                seen[queue[front]] = False
            seen[source], count[source - low], used = False, back - used, back
    return counts, found[:used]


def components(const int64_t[::1] offsets, const int32_t[::1] targets):
    """Label each node with the smallest node that it is joined to, direction ignored."""
    cdef int64_t n = offsets.shape[0] - 1, arc, work = 0
    cdef int32_t node, one, other
    labels = np.arange(n, dtype=np.int32)
    cdef int32_t[::1] parent = labels
    with nogil:
        for node in range(n):
            one = find_root(&parent[0], node)
            for arc in range(offsets[node], offsets[node + 1]):
                other = find_root(&parent[0], targets[arc])
                if one < other:
                    parent[other] = one
                elif other < one:
                    parent[one] = other
                    one = other
            tick(&work, 1 + offsets[node + 1] - offsets[node])
        for node in range(n):
            parent[node] = parent[parent[node]]
    return labels


def strong_components(const int64_t[::1] offsets, const int32_t[::1] targets):
    """Tarjan's algorithm. Label each node with the smallest node of its strong component.

    The labels come a second time, each once and after all those that its component leads to.
    """
    cdef int64_t n = offsets.shape[0] - 1, arc, end, depth, i, waiting = 0, found = 0, work = 0
    cdef int32_t root, node, low, smallest
    labels, in_order = np.empty(n, np.int32), np.empty(n, np.int32)
    cdef int32_t[::1] label = labels, closed = in_order
    # A node's place on the stack of open nodes: -1 before its visit, INT32_MAX after it closes.
    cdef int32_t[::1] place = np.full(n, -1, np.int32), stack = np.empty(n, np.int32)
    cdef int32_t[::1] path = np.empty(n, np.int32), lowest = np.empty(n, np.int32)
    cdef int64_t[::1] resume = np.empty(n, np.int64)
    with nogil:
        for root in range(n):
            if place[root] >= 0:
                continue
            depth = 0
            path[0] = root
            while depth >= 0:
                node = path[depth]
                end = offsets[node + 1]
                if place[node] < 0:
                    place[node] = lowest[depth] = <int32_t> waiting
                    stack[waiting] = node
                    waiting += 1
                    resume[depth] = offsets[node]
                    for arc in range(offsets[node], min(end, offsets[node] + 8)):
                        prefetch(&offsets[targets[arc]])
                    tick(&work, 8 + end - offsets[node])
                arc, low = resume[depth], lowest[depth]
                while arc < end and place[targets[arc]] >= 0:
                    low = min(low, place[targets[arc]])
                    arc += 1
                if arc < end:
                    resume[depth], lowest[depth] = arc + 1, low
                    depth += 1
                    path[depth] = targets[arc]
                    continue
                depth -= 1
                if low < place[node]:
                    lowest[depth] = min(lowest[depth], low)
                    continue
                smallest = node
                for i in range(low, waiting):
                    smallest = min(smallest, stack[i])
                for i in range(low, waiting):
                    label[stack[i]] = smallest
                    place[stack[i]] = INT32_MAX
                waiting, closed[found] = low, smallest
                found += 1
    return labels, in_order[:found]


def topological_order(const int64_t[::1] offsets, const int32_t[::1] targets):
    """Kahn's algorithm, smallest node first. Nodes on or behind a cycle are left out."""
    cdef int64_t n = offsets.shape[0] - 1, arc, count = 0, work = 0
    cdef int32_t node
    cdef Items ready = Items(NULL, 0, 0)
    cdef int32_t[::1] waits_for = np.zeros(n, np.int32)
    nodes = np.empty(n, np.int32)
    cdef int32_t[::1] order = nodes
    try:
        with nogil:
            for arc in range(targets.shape[0]):
                waits_for[targets[arc]] += 1
            for node in range(n):
                if waits_for[node] == 0:
                    heap_push(&ready, node, node)
            while ready.size:
                node = heap_pop(&ready).node
                order[count] = node
                count += 1
                for arc in range(offsets[node], offsets[node + 1]):
                    waits_for[targets[arc]] -= 1
                    if waits_for[targets[arc]] == 0:
                        heap_push(&ready, targets[arc], targets[arc])
                tick(&work, 16 + offsets[node + 1] - offsets[node])
    finally:
        free(ready.at)
    return nodes[:count]
