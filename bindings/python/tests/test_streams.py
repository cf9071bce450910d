"""The frame decoder, on chunks and on files."""

import io
import os
import pickle
from pathlib import Path

import numpy as np
import pytest

import fecund
from channel import SAMPLES, sent, weakly_wrong

CAPTURE = (SAMPLES / "damaged.cadu").read_bytes()
MESSAGE = (SAMPLES / "message.txt").read_bytes()
SHORT = "rs:n=7,k=3"


@pytest.mark.parametrize(("size", "threads"), [(1, 1), (100, 2), (1000, 1)])
def test_the_frames_do_not_depend_on_the_chunks(size: int, threads: int) -> None:
    stream = pickle.loads(pickle.dumps(fecund.FrameDecoder("ccsds", cadu=True, threads=threads)))
    chunks = [CAPTURE[start : start + size] for start in range(0, len(CAPTURE), size)]
    frames = [frame for chunk in chunks for frame in stream.push(chunk)] + stream.finish()
    assert b"".join(frame.message for frame in frames) == MESSAGE
    assert [(frame.index, frame.ok, frame.inverted, frame.suspect) for frame in frames] == [
        (index, True, True, False) for index in range(2)
    ]
    assert frames[0].positions == [list(range(7, 240, 15))]
    assert stream.skipped_bits == 8
    with pytest.raises(ValueError, match="has ended"):
        stream.push(b"")
    with pytest.raises(TypeError, match="cannot be pickled"):
        pickle.dumps(stream)


def test_arrays_hold_the_values_of_the_format() -> None:
    bits = np.unpackbits(np.frombuffer(CAPTURE, np.uint8))
    saved = io.BytesIO()
    np.save(saved, bits - 0.5)
    for data, options in [
        (list(CAPTURE), {}),
        (bits > 0, {"format": "bits"}),
        (0.5 - bits, {"format": "f32", "positive": 0}),
        ((bits * 100.0 - 50).astype(np.int8), {"format": "i8", "positive": 1}),
        (saved.getbuffer(), {"format": "npy", "positive": 1}),
    ]:
        stream = fecund.FrameDecoder("ccsds", "hard", sync="1ACFFC1D", scramble="ccsds", **options)
        frames = stream.push(data) + stream.finish()
        assert b"".join(frame.message for frame in frames) == MESSAGE
        assert frames[0].inverted


def test_wide_symbols_stay_interleaved() -> None:
    code = fecund.Code("rs:n=20,k=12,q=1024")
    messages, words = sent(code, 2)
    words[1, 12:] ^= 5
    (frame,) = fecund.FrameDecoder(code, interleave=2).push(words.T)
    assert (frame.ok, frame.positions) == (False, [[], None])
    np.testing.assert_array_equal(frame.message, messages.T.reshape(-1))
    np.testing.assert_array_equal(frame.codewords, words.T.reshape(-1))


def test_soft_values_get_the_soft_decoder() -> None:
    code = fecund.Code("rs:n=15,k=7")
    messages, words = sent(code)
    stream = fecund.FrameDecoder(code, format="f32", positive=1)
    (frame,) = stream.push(weakly_wrong(code, words, 5)) + stream.finish()
    np.testing.assert_array_equal(frame.message, messages)


def test_a_fault_comes_with_the_frames_before_it() -> None:
    stream = fecund.FrameDecoder(SHORT, format="text", shorten=True)
    with pytest.raises(fecund.StreamError, match="line 3") as caught:
        stream.push(b"1 ? 3 0 0 1 3\n0 0 0 0 0\n1 2 9 0 0 1 3\n")
    frames = pickle.loads(pickle.dumps(caught.value)).frames
    assert [frame.message.tolist() for frame in frames] == [[1, 2, 3], [0]]


@pytest.mark.parametrize(
    ("options", "data", "cause"),
    [
        ({"format": "f32"}, b"", "name the bit"),
        ({"positive": 1}, b"", "soft values come in"),
        ({"decoder": "soft"}, b"", "needs soft values"),
        ({"format": "wav"}, b"", "no format `wav`"),
        ({"layout": "dvb", "cadu": True}, b"", "its own marker"),
        ({"sync": 0x1ACFFC1D}, b"", "sync must be a string"),
        ({"interleave": -1}, b"", "interleave must be"),
        ({}, [256], "is 256"),
        ({}, np.zeros(3), "must be integers"),
        ({"format": "text"}, "1 2 3", "takes bytes"),
        ({"format": "i8", "positive": 1}, np.zeros(3, np.uint8), "array of int8"),
    ],
)
def test_bad_options_and_data_are_refused(options: dict, data: object, cause: str) -> None:
    with pytest.raises((TypeError, ValueError), match=cause):
        fecund.FrameDecoder("dvb", **options).push(data)


def test_a_file_is_decoded_as_the_command_does(tmp_path: Path) -> None:
    source, target = tmp_path / "words", tmp_path / "data"
    source.write_text("1 2 3 0 0 1 7\n? ? ? ? ? 1 3\n1 2 3 0 0 1 3\n")
    decoder = fecund.FrameDecoder(SHORT, format="text")
    assert decoder.decode_file(source, target) == fecund.Summary(
        source=str(source), frames=3, clean=1, corrected=1, failed=1, changed=1
    )
    assert target.read_text() == "1 2 3\n? ? ?\n1 2 3\n"
    decoder.decode_file(source, target, emit="codeword", failed="drop", output_format="bytes")
    assert list(target.read_bytes()) == [1, 2, 3, 0, 0, 1, 3] * 2


def test_a_fault_spares_an_older_target_unless_frames_came_first(tmp_path: Path) -> None:
    source, target, decoder = tmp_path / "words", tmp_path / "data", fecund.FrameDecoder(SHORT)
    target.write_bytes(b"older")
    for length, expected in [(5, b"older"), (9, bytes(3))]:
        source.write_bytes(bytes(length))
        with pytest.warns(RuntimeWarning, match="words: "):
            assert decoder.decode_file(source, target).error
        assert target.read_bytes() == expected
    with pytest.raises(ValueError, match="also the source"):
        decoder.decode_file(source, source)
    with pytest.raises(ValueError, match="not a regular file"):
        decoder.decode_file(source, tmp_path)
    with pytest.raises(FileNotFoundError):
        decoder.decode_file(tmp_path / "absent", target)
    assert sorted(os.listdir(tmp_path)) == ["data", "words"]


def test_a_source_without_frames_replaces_no_target(tmp_path: Path) -> None:
    source, target = tmp_path / "noise", tmp_path / "data"
    source.write_bytes(bytes(1000))
    decoder = fecund.FrameDecoder("ccsds", cadu=True)
    assert (decoder.decode_file(source, target).frames, target.read_bytes()) == (0, b"")
    target.write_bytes(b"older")
    assert (decoder.decode_file(source, target).frames, target.read_bytes()) == (0, b"older")
    assert sorted(os.listdir(tmp_path)) == ["data", "noise"]
