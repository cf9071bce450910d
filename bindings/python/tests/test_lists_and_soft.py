"""Decoding past half the distance."""

import pickle

import numpy as np
import pytest

import fecund
from channel import damaged, sent, signs, weakly_wrong

CODE = fecund.Code("rs:n=15,k=7")
WORDS = sent(CODE, 3)[1]


@pytest.mark.parametrize(
    ("name", "decoder", "errors"),
    [
        ("rs:n=15,k=3", "list:radius=8", 8),
        ("rs:n=15,k=3", "gs:multiplicity=1", 7),
        ("rs:n=15,k=3", "power:radius=7", 7),
        ("rs:n=15,k=7", "groebner:radius=5", 5),
        ("rs:n=7,k=3,copies=3", "count", 7),
        ("rm:r=1,m=5", "plotkin:radius=9", 9),
    ],
)
def test_the_sent_word_is_on_the_list(name: str, decoder: str, errors: int) -> None:
    code = fecund.Code(name)
    words = sent(code, 5)[1]
    result = fecund.Decoder(code, decoder, threads=2).decode_list(damaged(code, words, errors))
    for word, candidates in zip(words, result.candidates, strict=True):
        assert word.tolist() in candidates.tolist()


def test_a_tie_fails_with_both_candidates() -> None:
    decoder = pickle.loads(pickle.dumps(fecund.Decoder("grs:q=8,n=8,k=2", "list:radius=4")))
    result = pickle.loads(pickle.dumps(decoder.decode_list([0, 0, 0, 0, 5, 5, 5, 5])))
    assert (result.ok, result.complete) == (False, True)
    assert result.candidates.tolist() == [[0] * 8, [5] * 8]
    assert decoder.decode_list([0, 0, 0, 0, 5, 5, 5, 5], [4, 5]).messages.tolist() == [0, 0]


def test_a_list_can_be_empty_or_undecided() -> None:
    word = [7, 8, 2, 2, 6, 1, 2, 9, 6, 10]
    empty = fecund.Decoder("grs:q=13,n=10,k=3", "list:radius=4").decode_list(word)
    assert (empty.candidates.shape, empty.complete, empty.undecided) == ((0, 10), True, False)
    hurried = fecund.Decoder("grs:q=64,n=64,k=27", "groebner:radius=24,seconds=0.01")
    assert hurried.decode(np.arange(64) * 3 % 61).undecided


@pytest.mark.parametrize("decoder", [None, "gmd", "chase:symbols=6", "osd:order=1", "kv:cost=200"])
def test_soft_decoders_overrule_weak_bits(decoder: str | None) -> None:
    values = weakly_wrong(CODE, WORDS, 5)
    result = fecund.Decoder(CODE, decoder, threads=2).decode_soft(values, positive=1)
    np.testing.assert_array_equal(result.codewords, WORDS)
    assert (result.changed == 5).all()
    assert (result.margin > 0).all()


def test_every_spelling_of_soft_values_gives_the_word() -> None:
    decoder, values = fecund.Decoder(CODE, "gmd"), weakly_wrong(CODE, WORDS, 5)
    likelihoods = values @ signs(CODE, np.arange(16)).T
    for spelled, meaning in [
        (-values, {"positive": 0, "scale": 4}),
        (values.astype(np.float16).reshape(3, 60), {"positive": 1}),
        (np.asfortranarray(100 * values, np.int8), {"positive": 1}),
        ((100 * values + 128).astype(np.uint8), {"positive": 1}),
        ((1000 * values).astype(np.int16), {"positive": 1}),
        (likelihoods, {"kind": "symbols"}),
        (np.exp(likelihoods), {"kind": "probabilities"}),
        (np.exp(likelihoods - 300), {"kind": "probabilities"}),
    ]:
        np.testing.assert_array_equal(decoder.decode_soft(spelled, **meaning).codewords, WORDS)
    listed = decoder.decode_soft_list(values[0], positive=1)
    assert (listed.candidates[0].tolist(), listed.complete) == (WORDS[0].tolist(), False)


def test_a_hard_decoder_sees_only_the_decisions() -> None:
    decoder = fecund.Decoder(CODE, "hard")
    assert decoder.decode_soft(weakly_wrong(CODE, WORDS, 4), positive=1).ok.all()
    assert not decoder.decode_soft(weakly_wrong(CODE, WORDS, 5), positive=1).ok.any()
    with pytest.raises(ValueError, match="needs soft values"):
        fecund.Decoder(CODE, "soft").decode(WORDS)


@pytest.mark.parametrize(
    ("values", "meaning", "cause"),
    [
        (np.ones(60), {}, "name the bit"),
        (np.ones(60), {"positive": -1}, "must be 1 or 0"),
        (np.ones(60), {"positive": 1, "scale": 0}, "scale must be positive"),
        (np.ones(60), {"kind": "tones"}, "kind must be"),
        (np.ones(240), {"kind": "symbols", "positive": 1}, "positive is for bits"),
        (np.ones((4, 15)), {"positive": 1}, "must have the shape"),
        (np.ones(60, complex), {"positive": 1}, "not complex128"),
        (np.ones(60, bool), {"positive": 1}, "not bool"),
        (np.full(60, 1e300), {"positive": 1}, "too large"),
        (-np.ones(240), {"kind": "probabilities"}, "is negative"),
    ],
)
def test_bad_soft_input_is_refused(values: np.ndarray, meaning: dict, cause: str) -> None:
    with pytest.raises((TypeError, ValueError), match=cause):
        fecund.Decoder(CODE).decode_soft(values, **meaning)
