"""A k-d tree that is nothing but an order of its points: each range is split at its middle."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t

import numpy as np

from graphstore._kernels.common cimport tick

cdef enum:
    LEAF = 8


cdef class Tree:
    """`labels` name the points. `axes` says by which coordinate each middle point splits."""

    cdef double[:, ::1] points
    cdef int32_t[::1] labels
    cdef uint8_t[::1] axes
    cdef const double* asked
    cdef double least
    cdef int32_t found
    cdef int64_t work

    def __init__(self, double[:, ::1] points, int32_t[::1] labels, uint8_t[::1] axes):
        self.points, self.labels, self.axes = points, labels, axes

    def arrange(self):
        """Put the three arrays in order."""
        with nogil:
            self.split(0, self.points.shape[0])

    def nearest(self, const double[:, ::1] asked):
        """For each, the least label among its nearest points, and the square of the distance."""
        labels, squares = np.empty(asked.shape[0], np.int32), np.empty(asked.shape[0])
        cdef int32_t[::1] label = labels
        cdef double[::1] square = squares
        cdef int64_t i
        with nogil:
            for i in range(asked.shape[0]):
                self.asked, self.least, self.found = &asked[i, 0], INFINITY, self.labels[0]
                self.search(0, self.points.shape[0], 0, 0, 0)
                label[i], square[i] = self.found, self.least
                tick(&self.work, 200)
        return labels, squares

    cdef int split(self, int64_t low, int64_t high) except -1 nogil:
        cdef int64_t middle = (low + high) // 2
        if high - low <= LEAF:
            return 0
        cdef int axis = self.widest_axis(low, high)
        self.select(low, high - 1, middle, axis)
        self.axes[middle] = axis
        tick(&self.work, high - low)
        self.split(low, middle)
        return self.split(middle + 1, high)

    cdef int widest_axis(self, int64_t low, int64_t high) noexcept nogil:
        """Judged by a sample."""
        cdef int axis, chosen = 0
        cdef int64_t i, step = 1 + (high - low) // 32
        cdef double least, most, widest = 0
        for axis in range(self.points.shape[1]):
            least, most, i = INFINITY, -INFINITY, low
            while i < high:
                least, most = min(least, self.points[i, axis]), max(most, self.points[i, axis])
                i += step
            if most - least > widest:
                widest, chosen = most - least, axis
        return chosen

    cdef void select(self, int64_t first, int64_t last, int64_t middle, int axis) noexcept nogil:
        """Hoare's selection: no point before the middle is greater, and none after it less."""
        cdef int64_t i, j, k
        cdef double pivot
        while first < last:
            pivot, i, j = self.points[middle, axis], first, last
            while i <= j:
                while self.points[i, axis] < pivot:
                    i += 1
                while self.points[j, axis] > pivot:
                    j -= 1
                if i <= j:
                    for k in range(self.points.shape[1]):
                        self.points[i, k], self.points[j, k] = self.points[j, k], self.points[i, k]
                    self.labels[i], self.labels[j] = self.labels[j], self.labels[i]
                    i, j = i + 1, j - 1
            if j < middle:
                first = i
            if middle < i:
                last = j

    cdef inline void consider(self, int64_t point) noexcept nogil:
        cdef double gap, square = 0
        cdef int axis
        for axis in range(self.points.shape[1]):
            gap = self.points[point, axis] - self.asked[axis]
            square += gap * gap
        if square < self.least or (square == self.least and self.labels[point] < self.found):
            self.least, self.found = square, self.labels[point]

    cdef void search(self, int64_t low, int64_t high, double x, double y, double z) noexcept nogil:
        """`x`, `y` and `z` are the squares of the gaps between the point and this range's box."""
        cdef int64_t point, middle = (low + high) // 2
        if high - low <= LEAF:
            for point in range(low, high):
                self.consider(point)
            return
        cdef int axis = self.axes[middle]
        cdef double gap = self.asked[axis] - self.points[middle, axis]
        self.search(low if gap < 0 else middle + 1, middle if gap < 0 else high, x, y, z)
        x, y = gap * gap if axis == 0 else x, gap * gap if axis == 1 else y
        z = gap * gap if axis == 2 else z
        if x + y + z <= self.least:
            self.consider(middle)
            self.search(middle + 1 if gap < 0 else low, high if gap < 0 else middle, x, y, z)
