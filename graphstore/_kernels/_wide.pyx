"""Conversions to and from wide integers, which NumPy holds as opaque items."""

from libc.math cimport ldexp
from libc.stdint cimport INT64_MAX, INT64_MIN, int64_t

import numpy as np

from graphstore._kernels.common cimport address_of, weight_t, wide

WIDE = np.dtype(f"V{sizeof(wide)}")


def widen(const weight_t[::1] values, int shift):
    """Integers as they are; floats times 2 ** shift, which must make them whole."""
    result = np.empty(values.shape[0], WIDE)
    cdef wide* out = <wide*> address_of(result)
    cdef int64_t i
    with nogil:
        for i in range(values.shape[0]):
            if weight_t is double:
                out[i] = <wide> ldexp(values[i], shift)
            else:
                out[i] = values[i]
    return result


def to_floats(values, int shift):
    """The nearest floats to the values divided by 2 ** shift."""
    cdef wide* given = <wide*> address_of(values)
    result = np.empty(len(values), np.float64)
    cdef double[::1] out = result
    cdef int64_t i
    for i in range(out.shape[0]):
        out[i] = ldexp(<double> given[i], -shift)
    return result


def to_integers(values):
    """The values in 64 bits. Raises OverflowError."""
    cdef wide* given = <wide*> address_of(values)
    result = np.empty(len(values), np.int64)
    cdef int64_t[::1] out = result
    cdef int64_t i
    for i in range(out.shape[0]):
        if given[i] > INT64_MAX or given[i] < INT64_MIN:
            raise OverflowError()
        out[i] = <int64_t> given[i]
    return result
