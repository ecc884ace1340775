# Two priority queues of (key, node). Neither lowers a key: callers push again and skip what is
# stale. A zeroed struct is an empty queue.

from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport free

from graphstore._kernels.common cimport highest_bit, lowest_bit, resized


cdef struct Item:
    uint64_t key
    int32_t node


cdef struct Items:
    Item* at
    int64_t size
    int64_t capacity


cdef inline int append(Items* items, uint64_t key, int32_t node) except -1 nogil:
    if items.size == items.capacity:
        items.at = <Item*> resized(items.at, (2 * items.capacity + 8) * sizeof(Item))
        items.capacity = 2 * items.capacity + 8
    items.at[items.size].key = key
    items.at[items.size].node = node
    items.size += 1
    return 0


# A binary heap, for small searches and for keys in any order.

cdef inline int heap_push(Items* heap, uint64_t key, int32_t node) except -1 nogil:
    cdef int64_t hole = heap.size
    append(heap, key, node)
    while hole > 0 and heap.at[(hole - 1) >> 1].key > key:
        heap.at[hole] = heap.at[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    heap.at[hole].key = key
    heap.at[hole].node = node
    return 0


cdef inline Item heap_pop(Items* heap) noexcept nogil:
    cdef Item* at = heap.at
    cdef Item top = at[0]
    cdef int64_t size = heap.size - 1, hole = 0, child = 1
    cdef Item last = at[size]
    heap.size = size
    while child < size:
        child += at[child + 1].key < at[child].key  # At worst this looks at `last`.
        if at[child].key >= last.key:
            break
        at[hole] = at[child]
        hole = child
        child = 2 * hole + 1
    at[hole] = last
    return top


# A radix heap, for large searches: no key may be below the last one popped. A key's level is the
# highest six-bit digit in which it differs from that last key, and its bucket is that digit.

cdef struct Radix:
    uint64_t last
    uint64_t levels
    uint64_t digits[11]
    Items buckets[704]


cdef inline int radix_push(Radix* heap, uint64_t key, int32_t node) except -1 nogil:
    cdef unsigned level = <unsigned> highest_bit((key ^ heap.last) | 1) // 6
    cdef unsigned digit = (key >> (6 * level)) & 63
    heap.levels |= <uint64_t> 1 << level
    heap.digits[level] |= <uint64_t> 1 << digit
    return append(&heap.buckets[64 * level + digit], key, node)


cdef inline Items* radix_front(Radix* heap) noexcept nogil:
    """The bucket with the smallest keys. The heap is not empty while `levels` is not 0."""
    cdef int level = lowest_bit(heap.levels)
    return &heap.buckets[64 * level + lowest_bit(heap.digits[level])]


cdef inline int radix_pop(Radix* heap, Item* top) except -1 nogil:
    cdef int level = lowest_bit(heap.levels)
    cdef Items* bucket = radix_front(heap)
    cdef int64_t i, least = bucket.size - 1
    if level > 0:
        for i in range(bucket.size - 1):
            if bucket.at[i].key < bucket.at[least].key:
                least = i
    top[0] = bucket.at[least]
    heap.last = top.key
    bucket.size -= 1
    if level > 0:
        bucket.at[least] = bucket.at[bucket.size]
        for i in range(bucket.size):
            radix_push(heap, bucket.at[i].key, bucket.at[i].node)
        bucket.size = 0
    if bucket.size == 0:
        heap.digits[level] &= heap.digits[level] - 1
        if heap.digits[level] == 0:
            heap.levels &= ~(<uint64_t> 1 << level)
    return 0


cdef inline void radix_clear(Radix* heap) noexcept nogil:
    cdef int level
    for level in range(11):
        while heap.digits[level]:
            heap.buckets[64 * level + lowest_bit(heap.digits[level])].size = 0
            heap.digits[level] &= heap.digits[level] - 1
    heap.levels = heap.last = 0


cdef inline void radix_free(Radix* heap) noexcept nogil:
    cdef int i
    for i in range(704):
        free(heap.buckets[i].at)
