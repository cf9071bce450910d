"""Codes and their encoders."""

from collections.abc import Callable
from typing import Any

import numpy as np

from . import _native
from ._checks import text
from ._symbols import Symbols, SymbolsLike, checked, dtype_for, packed


class Code:
    """An error-correcting code, from a CODE string such as "ccsds" or "rs:n=255,k=223,first=0".

    It is immutable, and can be compared, hashed, pickled and shared between threads. `str` spells
    out every parameter. A string that names no code raises ValueError.
    """

    def __init__(self, code: str) -> None:
        self._native = _native.Code(text("code", code, "ccsds"))
        self._text = str(self._native)
        self._dtype = dtype_for(self._native.field_size)

    @property
    def length(self) -> int:
        """The symbols in a codeword, n."""
        return self._native.length

    @property
    def dimension(self) -> int:
        """The symbols in a message, k."""
        return self._native.dimension

    @property
    def distance(self) -> int:
        """The minimum distance. Hard decoding succeeds when 2·errors + erasures is below it."""
        return self._native.distance

    @property
    def field_size(self) -> int:
        """The number of symbol values, q."""
        return self._native.field_size

    @property
    def is_systematic(self) -> bool:
        """Whether a codeword starts with its message."""
        return self._native.is_systematic

    @property
    def dtype(self) -> np.dtype[np.unsignedinteger[Any]]:
        """The narrowest type that holds the symbols. Results have it, and it is the fastest."""
        return self._dtype

    def encode(self, messages: SymbolsLike) -> Symbols:
        """Turns messages of the shape (..., k) into codewords of the shape (..., n)."""
        array = checked(messages, "messages", self.field_size, self.dimension)
        return self._convert(self._native.encode, array, self.length)

    def recover(self, codewords: SymbolsLike) -> Symbols:
        """Undoes `encode`. It corrects nothing, so decode first."""
        array = checked(codewords, "codewords", self.field_size, self.length)
        return self._convert(self._native.recover, array, self.dimension)

    def _convert(
        self, convert: Callable[[Symbols, Symbols], None], array: Symbols, length: int
    ) -> Symbols:
        result = np.empty((*array.shape[:-1], length), self._dtype)
        convert(packed(array, self._dtype).reshape(-1), result.reshape(-1))
        return result

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"Code({self._text!r})"

    def __eq__(self, other: object) -> bool:
        return self._text == other._text if isinstance(other, Code) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._text)

    def __reduce__(self) -> tuple[type["Code"], tuple[str]]:
        return type(self), (self._text,)


def as_code(code: Code | str) -> Code:
    """The code, which may still be a string."""
    return code if isinstance(code, Code) else Code(code)
