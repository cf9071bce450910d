"""The layouts, types and values that are taken, and those that are refused."""

from collections.abc import Callable

import numpy as np
import pytest

import fecund
from channel import damaged, sent

CODE = fecund.Code("rs:n=20,k=12,q=1024")
DECODER = fecund.Decoder(CODE)
MESSAGES, WORDS = sent(CODE, 5)


def unaligned(words: np.ndarray) -> np.ndarray:
    storage = bytearray(b"\0" + words.tobytes())
    return np.frombuffer(storage, np.uint16, offset=1).reshape(words.shape)


@pytest.mark.parametrize(
    "arrange",
    [
        np.asfortranarray,
        np.ndarray.tolist,
        unaligned,
        lambda words: words.astype(">u2"),
        lambda words: words.astype(np.int64),
        lambda words: words[::-1, ::-1].copy()[::-1, ::-1],
        lambda words: np.broadcast_to(words, words.shape),
    ],
)
def test_any_layout_of_integers_is_taken(arrange: Callable) -> None:
    result = DECODER.decode(arrange(damaged(CODE, WORDS, 4)))
    np.testing.assert_array_equal(result.codewords, WORDS)
    np.testing.assert_array_equal(CODE.encode(arrange(MESSAGES.astype(np.uint16))), WORDS)
    np.testing.assert_array_equal(CODE.recover(arrange(WORDS)), MESSAGES)


def test_one_word_gives_scalars_and_no_words_give_nothing() -> None:
    one = DECODER.decode(WORDS[0])
    assert (one.ok, one.changed, one.messages.shape) == (True, 0, (12,))
    assert np.isscalar(one.ok)
    for decoder in (DECODER, fecund.Decoder(CODE, "list:radius=4")):
        assert decoder.decode(WORDS[:0], [3]).messages.shape == (0, 12)
        assert decoder.decode_list(WORDS[:0]).candidates.shape == (0,)
    assert CODE.encode(MESSAGES[:0]).shape == (0, 20)


@pytest.mark.parametrize("dtype", [np.uint16, np.uint32])
def test_in_place_copies_nothing(dtype: type) -> None:
    received = damaged(CODE, WORDS, 4).astype(dtype)
    result = DECODER.decode(received, in_place=True)
    np.testing.assert_array_equal(received, WORDS)
    assert np.shares_memory(result.messages, received)


def test_bytes_are_a_word_of_a_small_field() -> None:
    code = fecund.Code("qr:n=9,k=5")
    word = bytearray(code.encode(b"hello"))
    word[0] = 0
    assert fecund.Decoder(code).decode(bytes(word)).messages.tobytes() == b"hello"
    assert fecund.Decoder(code).decode(word, in_place=True).changed == 1
    assert word.startswith(b"hello")


@pytest.mark.parametrize(
    "words",
    [
        np.asfortranarray(WORDS),
        WORDS.astype(np.int64),
        WORDS.astype(">u2"),
        WORDS.tolist(),
        unaligned(WORDS),
        np.broadcast_to(WORDS, WORDS.shape),
        np.zeros(20, np.uint8),
    ],
)
def test_in_place_never_works_on_a_copy(words: np.ndarray) -> None:
    with pytest.raises((TypeError, ValueError), match="in_place needs"):
        DECODER.decode(words, in_place=True)


@pytest.mark.parametrize(
    ("value", "dtype"), [(1024, np.uint16), (65536, np.uint32), (-1, np.int8), (2**63, np.uint64)]
)
def test_a_symbol_outside_the_field_is_never_wrapped(value: int, dtype: type) -> None:
    words = np.zeros((3, 20), dtype)
    words[2, 7] = value
    for call, array in [(DECODER.decode, words), (CODE.encode, words[:, :12])]:
        with pytest.raises(ValueError, match=rf"\[2, 7\] is {value}, .* 0 to 1023"):
            call(array)


@pytest.mark.parametrize(
    "words",
    [
        WORDS.astype(float),
        WORDS > 0,
        [2**70] * 20,
        "a" * 20,
        bytes(20),
        None,
        np.ma.masked_equal(WORDS, WORDS[0, 0]),
    ],
)
def test_other_types_are_refused(words: object) -> None:
    with pytest.raises(TypeError, match="words"):
        DECODER.decode(words)


@pytest.mark.parametrize("words", [WORDS.T, WORDS.reshape(-1), WORDS[:, :0], 7])
def test_other_shapes_are_refused(words: object) -> None:
    with pytest.raises(ValueError, match=r"shape \(\.\.\., 20\)"):
        DECODER.decode(words)


def test_erasures_are_a_mask_or_positions() -> None:
    mask = np.zeros(WORDS.shape, bool)
    mask[:, 3:11] = True
    received = np.where(mask, 0, WORDS)
    assert not DECODER.decode(received, []).ok.any()
    for erasures in (mask, np.asfortranarray(mask), mask[0], range(3, 11), [3, *range(3, 11)]):
        np.testing.assert_array_equal(DECODER.decode(received, erasures).codewords, WORDS)
    mask[1] = False
    assert DECODER.decode(received, mask).ok.tolist() == [True, False, True, True, True]


@pytest.mark.parametrize(
    ("erasures", "cause"),
    [
        ([20], "position 20 is outside"),
        ([-1], "position -1 is outside"),
        ([1.0], "not float64"),
        ([[1], [2]], "one flat list"),
        ([True] * 5, "does not fit"),
        ([0, 1] * 10, "look like a mask"),
    ],
)
def test_bad_erasures_are_refused(erasures: list, cause: str) -> None:
    with pytest.raises((TypeError, ValueError), match=cause):
        DECODER.decode(WORDS, erasures)
