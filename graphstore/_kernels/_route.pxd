from libc.stdint cimport UINT64_MAX, int32_t, int64_t, uint64_t
from libc.stdlib cimport free

from graphstore._kernels.heaps cimport Item, Items, Radix, append, radix_free


cdef struct Side:
    # The arcs that this end of the search follows: outedges forwards, inedges backwards.
    int64_t* first
    int32_t* end
    uint64_t* key
    int32_t* middle
    uint64_t* halves  # Of a shortcut that was unpacked before: the places of its two arcs, plus 1.
    # Its state. Only the `touched` nodes have a distance.
    uint64_t* distance
    int32_t* parent
    Items touched
    Items heap
    Radix radix


cdef inline int reach(Side* side, int32_t node, uint64_t distance, int32_t parent) except -1 nogil:
    if side.distance[node] == UINT64_MAX:
        append(&side.touched, 0, node)
    side.distance[node] = distance
    side.parent[node] = parent
    return 0


cdef inline void forget(Side* side) noexcept nogil:
    cdef int64_t i
    for i in range(side.touched.size):
        side.distance[side.touched.at[i].node] = UINT64_MAX
    side.touched.size = side.heap.size = 0


cdef inline void release(Side* side) noexcept:
    free(side.touched.at)
    free(side.heap.at)
    radix_free(&side.radix)


cdef struct Buckets:
    # For each node of the hierarchy, the places whose searches reached it, and how far it was.
    int64_t* first
    int32_t* place
    uint64_t* key


cdef class Searcher:
    cdef Side forward, backward
    cdef Items steps, pending, folded
    cdef int32_t core, meeting
    cdef int32_t[::1] step_of
    cdef const int32_t[::1] node_of
    cdef uint64_t best
    cdef int64_t work
    cdef bint floats
    cdef list held

    cdef int set_up(self, Side* side, arcs) except -1
    cdef Buckets open_buckets(self, arrays) except *
    cdef int answer(self, int32_t source, int32_t target, bint with_path) except -1 nogil
    cdef int search(self, int32_t source, int32_t target) except -1 nogil
    cdef int explore(self, Side* side, Side* other, int32_t start, int32_t roof) except -1 nogil
    cdef int scan(
        self, Side* side, Side* other, int32_t start, Buckets buckets, uint64_t[::1] keys
    ) except -1 nogil
    cdef int climb_from(self, Side* side, Item top, int32_t ceiling) except -1 nogil
    cdef int climb(self, int32_t source, int32_t target) except -1 nogil
    cdef int enter_core(self, Side* side, Side* other) except -1 nogil
    cdef int cross_core(self) except -1 nogil
    cdef int64_t arc_between(self, int32_t source, int32_t target, Side** side) noexcept nogil
    cdef int unpack_arc(self, Side* side, int64_t arc, int32_t tail, int32_t head) except -1 nogil
    cdef int64_t known_arc(self, int32_t source, int32_t target, Side** side) except -1 nogil
    cdef int step_to(self, int32_t node, uint64_t key) except -1 nogil
    cdef int unpack(self, int32_t source) except -1 nogil
