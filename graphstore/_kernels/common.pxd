# Types and small helpers for every kernel.

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport realloc
from libc.string cimport memcpy


cdef extern from "portable.h" nogil:
    ctypedef long long wide "gs_wide"
    void prefetch "gs_prefetch" (const void* address)
    int lowest_bit "gs_lowest_bit" (uint64_t word)
    int highest_bit "gs_highest_bit" (uint64_t word)


ctypedef fused weight_t:
    int32_t
    int64_t
    double


# A key is a non-negative length: an integer, or the bits of a float. Both sort as unsigned
# integers, so one heap serves both.
cdef inline uint64_t float_key(double value) noexcept nogil:
    cdef uint64_t key
    memcpy(&key, &value, 8)
    return key


cdef inline double key_float(uint64_t key) noexcept nogil:
    cdef double value
    memcpy(&value, &key, 8)
    return value


cdef inline uint64_t add_keys(uint64_t one, uint64_t other, bint floats) noexcept nogil:
    return float_key(key_float(one) + key_float(other)) if floats else one + other


cdef inline int tick(int64_t* work, int64_t amount) except -1 nogil:
    """Count work done, and every few million steps let Ctrl-C through."""
    work[0] += amount
    if work[0] > 4_000_000:
        work[0] = 0
        with gil:
            PyErr_CheckSignals()
    return 0


cdef inline void* resized(void* block, size_t size) except NULL nogil:
    block = realloc(block, size)
    if block == NULL:
        with gil:
            raise MemoryError()
    return block


cdef inline void* address_of(array) except? NULL:
    """The start of a contiguous NumPy array of any type, valid while the array lives."""
    cdef const uint8_t[::1] raw = array.reshape(-1).view("uint8")
    return <void*> &raw[0] if raw.shape[0] else NULL


cdef inline int32_t find_root(int32_t* parent, int32_t node) noexcept nogil:
    """The root of a node's set in a union-find forest, halving the path on the way."""
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node
