"""Decoding streams of frames."""

import threading
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._checks import choice, optional_text, text, thread_limit, whole
from ._code import Code, as_code
from ._files import Output, Path, Summary, decode_file
from ._soft import Bit, Kind, floats, meaning
from ._symbols import Symbols, SymbolsLike, checked, dtype_for, packed, plain_array

_SOFT_FORMATS = ("f32", "i8", "u8")


@dataclass(frozen=True, eq=False, kw_only=True, slots=True)
class Frame:
    """A frame: descrambled, upright and without marker. Its codewords stay interleaved."""

    index: int
    """The number of frames before it."""
    ok: bool
    """Whether every codeword decoded."""
    message: Symbols
    codewords: Symbols
    """All symbols, parity included. A codeword that failed is as received."""
    positions: list[list[int] | None]
    """For each codeword the symbols that were changed or filled in, or None if it failed."""
    suspect: bool
    """Whether codewords failed although they decoded, on the signs of a slip or a dropout."""
    inverted: bool
    """Whether its marker came inverted."""


class StreamError(ValueError):
    """Malformed input, which ends a stream."""

    frames: list[Frame]
    """The frames that the same call settled before the fault."""


@dataclass(frozen=True, kw_only=True)
class _Options:
    format: str
    interleave: int
    sync: str | None
    scramble: str | None
    cadu: bool
    layout: str | None
    shorten: bool
    positive: int | None
    kind: str
    scale: float | None
    threads: int | None


class FrameDecoder:
    """Decodes a stream that arrives in chunks of any size, as `fecund decode` does.

    The keywords are the options of that command. Soft input needs `positive` or `kind`, as in
    `Decoder.decode_soft`. The default decoder is then "soft", and otherwise "hard".

    Threads take turns at `push`. A frame decoder can be pickled until it has been given data.
    """

    def __init__(
        self,
        code: Code | str,
        decoder: str | None = None,
        *,
        format: str = "bytes",
        interleave: int = 1,
        sync: str | None = None,
        scramble: str | None = None,
        cadu: bool = False,
        layout: str | None = None,
        shorten: bool = False,
        positive: Bit | None = None,
        kind: Kind = "bits",
        scale: float | None = None,
        threads: int | None = 1,
    ) -> None:
        is_soft = format in _SOFT_FORMATS or (positive, kind, scale) != (None, "bits", None)
        self._meaning = meaning(kind, positive, scale) if is_soft else None
        self._code = as_code(code)
        usual = "soft" if is_soft else "hard"
        self._name = text("decoder", usual if decoder is None else decoder, usual)
        self._options = _Options(
            format=text("format", format, "bytes"),
            interleave=whole("interleave", interleave, 1),
            sync=optional_text("sync", sync, "1ACFFC1D"),
            scramble=optional_text("scramble", scramble, "ccsds"),
            cadu=bool(cadu),
            layout=optional_text("layout", layout, "dvb"),
            shorten=bool(shorten),
            positive=positive,
            kind=kind,
            scale=scale,
            threads=thread_limit(threads),
        )
        self._stream = self._open()
        self._turn = threading.RLock()
        self._has_begun, self._is_open = False, True

    @property
    def skipped_bits(self) -> int:
        """The bits of a stream with markers that lay outside every frame so far."""
        return self._stream.skipped_bits()

    def push(self, data: SymbolsLike) -> list[Frame]:
        """Takes the next chunk, and returns the frames that are now settled.

        Bytes are taken as those of a file in the format. An array holds the format's values, which
        are checked and converted. Malformed input raises `StreamError`, which ends the stream. So
        does an interrupt.
        """
        return self._feed(self._bytes_of(data))

    def finish(self) -> list[Frame]:
        """Ends the stream, and returns the frames that were still waiting.

        It raises `StreamError` if the input ends inside a frame.
        """
        return self._feed(None)

    def decode_file(
        self,
        source: Path,
        target: Path,
        *,
        emit: Literal["message", "codeword"] = "message",
        failed: Literal["keep", "drop"] = "keep",
        output_format: Literal["bytes", "text", "hex", "kiss"] | None = None,
    ) -> Summary:
        """Decodes a file as a stream of its own, whatever has been pushed.

        `target` appears at once and whole, or not at all. Malformed input gives a warning and
        `Summary.error`, and the frames before the fault are written. A source without any frame
        replaces no older target.
        """
        output = self._output(emit, failed, output_format)
        summary = decode_file(self._open(), source, target, output)
        summary._warn()
        return summary

    def _open(self) -> _native.Stream:
        code, options = self._code._native, self._options
        return _native.Stream(
            code, self._name, options.threads, options.format, self._meaning, options
        )

    def _output(self, emit: str, failed: str, format: str | None) -> Output:
        if format is None:
            format = self._options.format if self._options.format in ("text", "hex") else "bytes"
        return Output(
            format=choice("output_format", format, ("bytes", "text", "hex", "kiss")),
            emits_codewords=choice("emit", emit, ("message", "codeword")) == "codeword",
            keeps_failed=choice("failed", failed, ("keep", "drop")) == "keep",
        )

    def _bytes_of(self, data: SymbolsLike) -> NDArray[np.uint8]:
        is_raw = isinstance(data, bytes | bytearray) or (
            isinstance(data, memoryview) and data.format == "B"
        )
        array = plain_array(data, "data")
        if not is_raw:
            array = self._values_of(array)
        return packed(array, array.dtype).reshape(-1).view(np.uint8)

    def _values_of(self, array: NDArray[Any]) -> NDArray[Any]:
        options = self._options
        if options.format == "f32" and array.dtype.kind == "f":
            return floats(array)
        if options.format == "bits":
            return checked(array, "data", 2, None).astype(np.uint8, copy=False)
        if options.format == "bytes":
            has_marker = options.cadu or options.sync is not None or options.layout is not None
            size = 256 if has_marker else self._code.field_size
            return checked(array, "data", size, None).astype(dtype_for(size), copy=False)
        expected = {"f32": "floats", "i8": "int8"}.get(options.format, "uint8")
        if array.dtype.name != expected:
            raise TypeError(
                f"the format {options.format} takes bytes or an array of {expected}, "
                f"not of {array.dtype}"
            )
        return array

    def _feed(self, data: NDArray[np.uint8] | None) -> list[Frame]:
        with self._turn:
            if not self._is_open:
                raise ValueError("the stream has ended; a new one needs a new FrameDecoder")
            # It stays closed after an interrupt, which loses frames.
            self._has_begun, self._is_open = True, False
            found, fault = self._stream.frames(data)
            self._is_open = data is not None and fault is None
        dtype = self._code.dtype
        frames = [
            Frame(
                index=index,
                ok=None not in positions,
                message=message.view(dtype),
                codewords=codewords.view(dtype),
                positions=positions,
                suspect=suspect,
                inverted=inverted,
            )
            for index, message, codewords, suspect, inverted, positions in found
        ]
        if fault is not None:
            error = StreamError(fault)
            error.frames = frames
            raise error
        return frames

    def _fresh(self) -> "partial[FrameDecoder]":
        """Makes another with the same settings, in any process."""
        return partial(type(self), self._code, self._name, **asdict(self._options))

    def __reduce__(self) -> tuple[Any, ...]:
        if self._has_begun:
            raise TypeError("a FrameDecoder cannot be pickled once it has been given data")
        return self._fresh(), ()
