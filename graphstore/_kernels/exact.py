"""Weights as integers, so that a kernel can subtract them without rounding."""

import numpy as np

from graphstore import _kernels as kernels
from graphstore._kernels.arrays import Array

_SPARE_BITS = 5


class FixedPoint:
    """`values` are the weights on a common scale, in a type that holds a sum of `terms` of them.

    Floats of up to 15 digits count as the decimals that they were written as. Others count as
    binary fractions, and raise `OutOfRange` if they span more bits than a wide integer has.
    """

    def __init__(
        self, weights: Array, terms: int, *, wide: bool = False, sums_are_wide: bool = False
    ) -> None:
        """With `sums_are_wide`, the type need hold only a few terms, and a wide one the rest."""
        self._floats = weights.dtype.kind == "f"
        self._divisor, self._shift = 1.0, 0
        if self._floats:
            divisor = _decimal_scale(weights)
            if divisor:
                self._divisor, weights = divisor, np.rint(weights * divisor).astype(np.int64)
            else:
                self._shift = _binary_scale(weights)
        largest = max(-weights.min(initial=0).item(), weights.max(initial=0).item())
        bits = int(np.frexp(float(largest))[1]) + self._shift + terms.bit_length() + _SPARE_BITS
        module = kernels.compiled("wide")
        if bits > 8 * module.WIDE.itemsize:
            raise kernels.OutOfRange("the weights span more than a kernel can add exactly")
        bits -= terms.bit_length() if sums_are_wide else 0
        if wide or bits > 64:
            self.values: Array = module.widen(weights, self._shift)
        else:
            scaled = np.ldexp(weights, self._shift) if weights.dtype.kind == "f" else weights
            self.values = scaled.astype(np.int32 if bits <= 32 else np.int64, copy=False)

    def restore(self, sums: Array) -> Array:
        """Sums of `values` on the weights' own scale. Raises OverflowError."""
        module = kernels.compiled("wide")
        if not self._floats:
            wide = sums.dtype.kind == "V"
            return np.asarray(module.to_integers(sums) if wide else sums, np.int64)
        if sums.dtype.kind != "V":
            sums = module.widen(sums, 0)
        result: Array = module.to_floats(sums, self._shift) / self._divisor
        if not np.isfinite(result).all():
            raise OverflowError
        return result


def _decimal_scale(weights: Array) -> float | None:
    """The least power of ten that makes every weight a whole number of at most 15 digits."""
    largest = float(np.abs(weights).max(initial=0))
    for scale in (10.0**power for power in range(23)):  # These powers are exact floats.
        if largest * scale >= 1e15:
            break
        if all((np.rint(part * scale) / scale == part).all() for part in (weights[:256], weights)):
            return scale
    return None


def _binary_scale(weights: Array) -> int:
    """The least power of two that makes every weight whole."""
    fractions, exponents = np.frexp(weights[weights != 0])
    digits = np.ldexp(fractions, 53).astype(np.int64)
    trailing_zeros = np.frexp((digits & -digits).astype(np.float64))[1] - 1
    return int((53 - exponents - trailing_zeros).max())
