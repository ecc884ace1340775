"""Shortest paths for weights of any sign, in wide integers.

Each function returns distances and parents. A source's parent is -1, and an unreached node's -2.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t

import numpy as np

from graphstore._kernels.common cimport address_of, prefetch, tick, wide


def bellman_ford(
    const int64_t[::1] offsets, const int32_t[::1] targets, weights, const int32_t[::1] sources
):
    """Bellman-Ford with a queue and Tarjan's subtree disassembly.

    A node that improves takes its old subtree out of the tree: those distances are outdated, and
    finding the improving node among them proves a negative cycle at once. The third value
    returned is then a node on that cycle, which `parents` follows; otherwise it is -1.
    """
    cdef int32_t n = <int32_t> (offsets.shape[0] - 1), node, head, below, on_cycle = -1
    cdef int64_t i, arc, front = 0, queued = 0, work = 0
    distances, parents = np.zeros(n, weights.dtype), np.full(n, -2, np.int32)
    cdef wide* weight = <wide*> address_of(weights)
    cdef wide* distance = <wide*> address_of(distances)
    cdef wide through
    cdef int32_t[::1] parent = parents, queue = np.empty(n, np.int32)
    cdef uint8_t[::1] in_queue = np.zeros(n, np.uint8)
    # The tree is a ring in preorder through the extra node n. Depth 0 means not in the tree.
    cdef int32_t[::1] after = np.full(n + 1, n, np.int32), before = np.full(n + 1, n, np.int32)
    cdef int32_t[::1] depth = np.zeros(n + 1, np.int32)
    with nogil:
        for i in range(sources.shape[0]):
            node = sources[i]
            parent[node], in_queue[node], queue[i] = -1, True, node
            insert_below(&after[0], &before[0], &depth[0], n, node)
            queued += 1
        while queued and on_cycle < 0:
            if queued > 8 and front + 8 < n:
                prefetch(&offsets[queue[front + 8]])
                prefetch(weight + offsets[queue[front + 4]])
                prefetch(&targets[0] + offsets[queue[front + 4]])
            node = queue[front]
            front = front + 1 if front + 1 < n else 0
            queued -= 1
            in_queue[node] = False
            if depth[node] == 0:
                continue
            for arc in range(offsets[node], offsets[node + 1]):
                head = targets[arc]
                through = distance[node] + weight[arc]
                if parent[head] != -2 and through >= distance[head]:
                    continue
                distance[head], parent[head] = through, node
                if depth[head]:
                    below = after[head]
                    while depth[below] > depth[head]:
                        depth[below] = 0
                        below = after[below]
                    after[before[head]], before[below] = below, before[head]
                    if depth[node] == 0:
                        on_cycle = head
                        break
                insert_below(&after[0], &before[0], &depth[0], node, head)
                if not in_queue[head]:
                    in_queue[head] = True
                    queue[front + queued if front + queued < n else front + queued - n] = head
                    queued += 1
            tick(&work, 8 + offsets[node + 1] - offsets[node])
    return distances, parents, on_cycle


cdef inline void insert_below(
    int32_t* after, int32_t* before, int32_t* depth, int32_t parent, int32_t node
) noexcept nogil:
    after[node], before[node], depth[node] = after[parent], parent, depth[parent] + 1
    before[after[parent]] = node
    after[parent] = node


def in_order(
    const int64_t[::1] offsets, const int32_t[::1] targets, weights,
    const int32_t[::1] sources, const int32_t[::1] order,
):
    """Relax each node's edges once, in a topological order."""
    cdef int64_t n = offsets.shape[0] - 1, i, arc, work = 0
    cdef int32_t node, head
    distances, parents = np.zeros(n, weights.dtype), np.full(n, -2, np.int32)
    cdef wide* weight = <wide*> address_of(weights)
    cdef wide* distance = <wide*> address_of(distances)
    cdef int32_t[::1] parent = parents
    with nogil:
        for i in range(sources.shape[0]):
            parent[sources[i]] = -1
        for i in range(n):
            node = order[i]
            if parent[node] != -2:
                for arc in range(offsets[node], offsets[node + 1]):
                    head = targets[arc]
                    if parent[head] == -2 or distance[node] + weight[arc] < distance[head]:
                        distance[head], parent[head] = distance[node] + weight[arc], node
                tick(&work, 1 + offsets[node + 1] - offsets[node])
    return distances, parents


def with_heights(
    const int64_t[::1] offsets, const int32_t[::1] targets, weights, int32_t source, heights
):
    """Johnson's search: Dijkstra, ordered by distance less height, which no edge lowers."""
    cdef int64_t n = offsets.shape[0] - 1, arc, size = 1, hole, child, work = 0
    cdef int32_t node, head, last
    distances, parents = np.zeros(n, weights.dtype), np.full(n, -2, np.int32)
    cdef wide* weight = <wide*> address_of(weights)
    cdef wide* height = <wide*> address_of(heights)
    cdef wide* key = <wide*> address_of(distances)
    cdef wide here, through
    cdef int32_t[::1] parent = parents, heap = np.empty(n, np.int32), place = np.empty(n, np.int32)
    with nogil:
        parent[source], heap[0], key[source] = -1, source, -height[source]
        while size:
            node = heap[0]
            size -= 1
            last, hole, child = heap[size], 0, 1
            while child < size:
                child += key[heap[child + 1]] < key[heap[child]]
                if key[heap[child]] >= key[last]:
                    break
                heap[hole] = heap[child]
                place[heap[hole]] = <int32_t> hole
                hole, child = child, 2 * child + 1
            heap[hole], place[last] = last, <int32_t> hole
            here = key[node] + height[node]
            for arc in range(offsets[node], offsets[node + 1]):
                head = targets[arc]
                through = here + weight[arc] - height[head]
                if parent[head] == -2:
                    hole = size
                    size += 1
                elif through < key[head]:
                    hole = place[head]
                else:
                    continue
                key[head], parent[head] = through, node
                while hole > 0 and key[heap[(hole - 1) >> 1]] > through:
                    heap[hole] = heap[(hole - 1) >> 1]
                    place[heap[hole]] = <int32_t> hole
                    hole = (hole - 1) >> 1
                heap[hole], place[head] = head, <int32_t> hole
            tick(&work, 16 + offsets[node + 1] - offsets[node])
        for node in range(n):
            key[node] += height[node]
    return distances, parents
