"""Decoding a file into another, which is never seen half written."""

import contextlib
import io
import os
import warnings
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from . import _native

Path: TypeAlias = str | os.PathLike[str]

_CHUNK_BYTES = 1 << 22


class Output(NamedTuple):
    """What to write of the frames."""

    format: str
    emits_codewords: bool
    keeps_failed: bool


@dataclass(frozen=True, kw_only=True)
class Summary:
    """What became of a file. `clean`, `corrected` and `failed` count codewords."""

    source: str
    frames: int = 0
    clean: int = 0
    corrected: int = 0
    failed: int = 0
    changed: int = 0
    """The symbols that were changed."""
    skipped_bits: int = 0
    """The bits of a stream with markers that lay outside every frame."""
    error: str | None = None
    """Why the file was not decoded to its end."""

    def _warn(self) -> None:
        if self.error is not None:
            warnings.warn(f"{self.source}: {self.error}", RuntimeWarning, stacklevel=3)


def decode_file(stream: _native.Stream, source: Path, target: Path, output: Output) -> Summary:
    """Without any frame, which suggests a wrong argument, an older target is left untouched."""
    target = os.path.realpath(target)
    if os.path.exists(target):
        if not os.path.isfile(target):
            raise ValueError(f"the target {target} is not a regular file")
        if os.path.samefile(source, target):
            raise ValueError(f"the target {target} is also the source")
    counts: Counter[str] = Counter()
    with open(source, "rb") as reader, contextlib.closing(_Draft(target)) as draft:
        while True:
            chunk = reader.read(_CHUNK_BYTES)
            data = np.frombuffer(chunk, np.uint8) if chunk else None
            written, tally, fault = stream.output(data, *output)
            draft.file.write(written.data)
            counts.update(tally)
            if not chunk or fault is not None:
                break
        if counts["frames"] or (fault is None and not os.path.exists(target)):
            draft.publish()
    skipped_bits = stream.skipped_bits()
    return Summary(source=os.fspath(source), skipped_bits=skipped_bits, error=fault, **counts)


class _Draft:
    """A file of its own beside the target, which is removed unless it is published.

    An earlier attempt may be dead or only cut off from its cluster, so its draft is not reused.
    """

    def __init__(self, target: str) -> None:
        self._target = target
        self._earlier: list[str] = []
        while True:
            self._name = f"{target}.{len(self._earlier)}.partial"
            try:
                self.file = io.BufferedWriter(io.FileIO(self._name, "x"))
                break
            except FileExistsError:
                self._earlier.append(self._name)
        self._identity = os.fstat(self.file.fileno())

    def publish(self) -> None:
        self.file.flush()
        os.fsync(self.file.fileno())
        if not self._has_its_name():
            raise OSError(f"another run has taken over {self._target}")
        self.file.close()
        os.replace(self._name, self._target)
        for name in self._earlier:
            with contextlib.suppress(FileNotFoundError):
                os.remove(name)

    def close(self) -> None:
        if self._has_its_name():
            with contextlib.suppress(OSError):
                self.file.close()
            os.remove(self._name)
        self.file.close()

    def _has_its_name(self) -> bool:
        """A later attempt may have removed it, and a third may have taken the name."""
        try:
            return os.path.samestat(self._identity, os.stat(self._name))
        except FileNotFoundError:
            return False
