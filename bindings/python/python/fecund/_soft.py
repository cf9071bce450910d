"""Soft values, as the native module takes them."""

import math
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._checks import choice
from ._symbols import packed, plain_array

Kind: TypeAlias = Literal["bits", "symbols", "probabilities"]
Bit: TypeAlias = Literal[0, 1]


class Meaning(NamedTuple):
    """What soft values stand for."""

    kind: str
    positive: int | None
    scale: float | None


def meaning(kind: str, positive: int | None, scale: float | None) -> Meaning:
    """Checks that the arguments go together, and that bits have their sign convention."""
    if choice("kind", kind, ("bits", "symbols", "probabilities")) != "bits":
        if positive is not None:
            raise ValueError(f"positive is for bits; with kind={kind!r}, larger is likelier")
    elif positive is None:
        raise TypeError(
            "name the bit that a positive value means: positive=1 as in GNU Radio and SatDump, "
            "or positive=0 for log-likelihood ratios ln P(0)/P(1)"
        )
    elif positive not in (0, 1):
        raise ValueError(f"positive must be 1 or 0, not {positive!r}")
    if scale is not None and not 0 < scale < math.inf:
        raise ValueError(f"scale must be positive and finite, not {scale}")
    return Meaning(kind, None if positive is None else int(positive), scale)


def floats(array: NDArray[Any]) -> NDArray[np.float32]:
    """The values as float32. One that is too large must not turn into a certainty."""
    try:
        with np.errstate(over="raise", under="ignore"):
            return packed(array, np.dtype(np.float32))
    except FloatingPointError:
        raise ValueError("a soft value is too large for float32") from None


def words_of_values(values: ArrayLike, kind: str, field_size: int, length: int) -> NDArray[Any]:
    """The values with the shape (..., length, values for a symbol)."""
    array = plain_array(values, "values")
    is_bytes = kind == "bits" and array.dtype in (np.int8, np.uint8)
    if not is_bytes and array.dtype.kind not in ("fi" if kind == "bits" else "fiu"):
        raise TypeError(
            f"soft values must be floats, signed integers or uint8 around 128, not {array.dtype}"
        )
    if kind == "bits" and field_size.bit_count() != 1:
        raise ValueError(f"symbols of GF({field_size}) have no bits; use kind='symbols'")
    each = field_size.bit_length() - 1 if kind == "bits" else field_size
    if array.shape[-1:] == (length * each,):
        array = array.reshape(*array.shape[:-1], length, each)
    elif array.shape[-2:] != (length, each):
        raise ValueError(
            f"values must have the shape (..., {length}, {each}) or (..., {length * each}), "
            f"not {array.shape}"
        )
    if kind == "probabilities":
        array = _checked_probabilities(array)
    return packed(array, array.dtype) if is_bytes else floats(array)


def _checked_probabilities(array: NDArray[Any]) -> NDArray[Any]:
    if (array < 0).any():
        place = tuple(int(index) for index in np.argwhere(array < 0)[0])
        raise ValueError(f"the probability values{list(place)} is negative: {array[place]}")
    if array.dtype.kind != "f" or array.itemsize <= 4:
        return array
    # Likelihoods such as 1e-60 would all round to zero. A power of two changes no ratio.
    _, exponent = np.frexp(np.fmax.reduce(array, axis=-1, keepdims=True))
    scaled: NDArray[Any] = np.ldexp(array, np.where(abs(exponent) > 32, -exponent, 0))
    return scaled
