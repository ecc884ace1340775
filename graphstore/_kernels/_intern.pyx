"""Numbers byte strings by first arrival. Arrow can too, but it waits on memory for each one."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcmp, memcpy, memset

import numpy as np

from graphstore._kernels.common cimport prefetch, resized

cdef enum:
    AHEAD = 32  # Strings whose slots are fetched together.
    INLINE = 16  # Bytes that a slot holds itself.


cdef struct Slot:
    uint64_t head[2]
    int64_t rest  # Where the bytes past `head` lie.
    int32_t size
    uint32_t number  # From 1, so that a zeroed slot is free.


cdef inline uint64_t mixed(uint64_t state, uint64_t word) noexcept nogil:
    state = (state ^ word) * 0x9E3779B97F4A7C15ULL
    return state ^ (state >> 29)


cdef inline uint64_t hash_of(Slot* slot, const uint8_t* rest) noexcept nogil:
    cdef uint64_t word, state = mixed(mixed(slot.size, slot.head[0]), slot.head[1])
    cdef int64_t at
    for at in range(0, slot.size - INLINE, 8):
        word = 0
        memcpy(&word, rest + at, min(8, slot.size - INLINE - at))
        state = mixed(state, word)
    return mixed(state, 0) >> 8


cdef class Table:
    cdef Slot* slots
    cdef uint8_t* rests
    cdef uint64_t mask
    cdef int64_t count, used, room

    def __dealloc__(self):
        free(self.slots)
        free(self.rests)

    def numbers(self, const int32_t[::1] ends, const uint8_t[::1] data):
        """For strings in Arrow's layout: the number of each, and the places of the new ones."""
        cdef int64_t size = ends.shape[0] - 1, block, first, i, fresh = 0, before
        numbers, places = np.empty(size, np.int32), np.empty(size, np.int64)
        cdef int32_t[::1] number = numbers
        cdef int64_t[::1] place = places
        cdef const uint8_t* text = &data[0] if data.shape[0] else <const uint8_t*> b""
        cdef Slot wanted[AHEAD]
        cdef uint64_t start[AHEAD]
        with nogil:
            for block in range((size + AHEAD - 1) // AHEAD):
                first = block * AHEAD
                if 3 * (self.count + AHEAD) > 2 * <int64_t> self.mask:
                    self.grow()
                memset(wanted, 0, sizeof(wanted))
                for i in range(min(AHEAD, size - first)):
                    wanted[i].size = ends[first + i + 1] - ends[first + i]
                    memcpy(wanted[i].head, text + ends[first + i], min(INLINE, wanted[i].size))
                    start[i] = hash_of(&wanted[i], text + ends[first + i] + INLINE) & self.mask
                    prefetch(self.slots + start[i])
                for i in range(min(AHEAD, size - first)):
                    before = self.count
                    number[first + i] = self.find(
                        &wanted[i], text + ends[first + i] + INLINE, start[i]
                    )
                    place[fresh] = first + i
                    fresh += self.count - before
        return numbers, places[:fresh]

    cdef int32_t find(self, Slot* wanted, const uint8_t* rest, uint64_t at) except -1 nogil:
        cdef int64_t more = wanted.size - INLINE
        cdef Slot* slot = self.slots + at
        while slot.number:
            if (
                slot.head[0] == wanted.head[0] and slot.head[1] == wanted.head[1]
                and slot.size == wanted.size
                and (more <= 0 or memcmp(self.rests + slot.rest, rest, more) == 0)
            ):
                return slot.number - 1
            at = (at + 1) & self.mask
            slot = self.slots + at
        if more > 0:
            if self.used + more > self.room:
                self.rests = <uint8_t*> resized(self.rests, 2 * (self.used + more))
                self.room = 2 * (self.used + more)
            memcpy(self.rests + self.used, rest, more)
            wanted.rest = self.used
            self.used += more
        self.count += 1
        wanted.number = <uint32_t> self.count
        slot[0] = wanted[0]
        return <int32_t> (self.count - 1)

    cdef int grow(self) except -1 nogil:
        cdef uint64_t i, at, mask = 2 * self.mask + 1 if self.mask else 1023
        cdef Slot* slots = <Slot*> calloc(mask + 1, sizeof(Slot))
        if slots == NULL:
            with gil:
                raise MemoryError()
        for i in range(self.mask + 1 if self.mask else 0):
            if self.slots[i].number:
                at = hash_of(self.slots + i, self.rests + self.slots[i].rest) & mask
                while slots[at].number:
                    at = (at + 1) & mask
                slots[at] = self.slots[i]
        free(self.slots)
        self.slots, self.mask = slots, mask
        return 0
