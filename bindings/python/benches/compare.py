"""Times hard decoding of (255,223) words against the Rust batch, reedsolo and galois.

Run it in a checkout, with a release build of the package, reedsolo and galois installed.
"""

import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import galois
import numpy as np
import reedsolo

import fecund

CODE = fecund.Code("rs:n=255,k=223,poly=0x11d,first=1")
WORDS, PEER_WORDS, ROUNDS, PEER_ROUNDS = 10_000, 50, 41, 3
RUST = "cargo run --quiet --release --package fecund-python --example rust_batch --"


def seconds_for_a_word(decode: Callable, received: np.ndarray, sent: np.ndarray) -> float:
    words = received.copy()
    began = time.perf_counter()
    decoded = decode(words)
    seconds = time.perf_counter() - began
    np.testing.assert_array_equal(np.asarray(decoded), sent)
    return seconds / len(words)


def against_rust(received: np.ndarray, sent: np.ndarray) -> dict[str, list[float]]:
    """The sides take turns, so that a busy machine slows them alike."""
    decoder = fecund.Decoder(CODE)
    sides = {
        "decode(words, in_place=True)": lambda batch: (
            decoder.decode(batch, in_place=True).codewords
        ),
        "decode(words)": lambda batch: decoder.decode(batch).codewords,
    }
    times = {name: [] for name in ["Rust batch", *sides]}
    with tempfile.NamedTemporaryFile() as file:
        received.tofile(file.name)
        with subprocess.Popen(
            [*RUST.split(), str(CODE), file.name],
            cwd=Path(__file__).parent,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        ) as rust:
            for _ in range(ROUNDS):
                print(file=rust.stdin, flush=True)
                times["Rust batch"].append(float(rust.stdout.readline()) / WORDS)
                for name, decode in sides.items():
                    times[name].append(seconds_for_a_word(decode, received, sent))
    return times


def slow_sides() -> dict[str, Callable]:
    ours, solo, peer = (
        fecund.Decoder(CODE),
        reedsolo.RSCodec(32, fcr=1),
        galois.ReedSolomon(255, 223),
    )
    return {
        "decode(word), one at a time": lambda batch: [ours.decode(one).codewords for one in batch],
        "reedsolo": lambda batch: [solo.decode(bytearray(one))[1] for one in batch],
        "galois": lambda batch: peer.decode(peer.field(batch), output="codeword"),
    }


def main() -> None:
    random = np.random.default_rng(0)
    sent = CODE.encode(random.integers(256, size=(WORDS, CODE.dimension)))
    for errors in (16, 0):
        is_hit = random.random(sent.shape).argsort(axis=1) < errors
        received = sent ^ is_hit * random.integers(1, 256, size=sent.shape, dtype=np.uint8)
        times = against_rust(received, sent)
        few = received[:PEER_WORDS], sent[:PEER_WORDS]
        for name, decode in slow_sides().items():
            # The first round is for galois's compiler.
            times[name] = [seconds_for_a_word(decode, *few) for _ in range(1 + PEER_ROUNDS)][1:]
        print(f"{errors} errors, {fecund.backend()}: µs for a word, and times the Rust batch")
        rust = statistics.median(times["Rust batch"])
        for name, rounds in times.items():
            median = statistics.median(rounds)
            print(f"  {name:30} {median * 1e6:10.3f} {median / rust:10.2f}")


if __name__ == "__main__":
    main()
