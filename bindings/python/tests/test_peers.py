"""Our answers against those of reedsolo and galois, with the parameters that the manual maps."""

import numpy as np
import pytest
import reedsolo

import fecund
from channel import damaged, sent


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("rs:n=255,k=223,poly=0x11d,first=0", {}),
        ("rs:n=40,k=30,poly=0x11d,first=0", {}),
        ("rs:n=30,k=18,poly=0x187,first=120", {"prim": 0x187, "fcr": 120}),
        ("rs:n=26,k=16,poly=0x11b,alpha=3,first=1", {"prim": 0x11B, "generator": 3, "fcr": 1}),
        ("rs:n=15,k=9,poly=0x13,first=2", {"nsize": 15, "prim": 0x13, "c_exp": 4, "fcr": 2}),
        ("rs:n=50,k=40,poly=0x409,first=0", {"nsize": 1023, "prim": 0x409, "c_exp": 10}),
    ],
)
def test_reedsolo_agrees(name: str, parameters: dict) -> None:
    code = fecund.Code(name)
    parity = code.length - code.dimension
    peer, (messages, words) = reedsolo.RSCodec(parity, **parameters), sent(code, 4)
    assert [list(peer.encode(message)) for message in messages.tolist()] == words.tolist()
    for errors, erasures in [(parity // 2, []), (parity // 2 - 2, [0, 3, 4, 9]), (parity, [])]:
        received = damaged(code, words, errors)
        received[:, erasures] = 0
        ours = fecund.Decoder(code).decode(received, erasures)
        for word, is_ok, codeword in zip(received.tolist(), ours.ok, ours.codewords, strict=True):
            try:
                theirs = list(peer.decode(word, erase_pos=list(erasures))[1])
            except reedsolo.ReedSolomonError:
                theirs = None
            assert theirs == (codeword.tolist() if is_ok else None)


@pytest.mark.parametrize(
    ("name", "size", "first"),
    [("rs:n=12,k=6,poly=0x13,first=2", 16, 2), ("rs:n=255,k=249,poly=0x11d,first=1", 256, 1)],
)
def test_galois_agrees(name: str, size: int, first: int, monkeypatch: pytest.MonkeyPatch) -> None:
    # On so few words, compiling takes far longer than it saves.
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    import galois

    code, peer = fecund.Code(name), galois.ReedSolomon(size - 1, d=7, c=first)
    messages, words = sent(code, 4)
    np.testing.assert_array_equal(np.asarray(peer.encode(peer.field(messages))), words)
    received = peer.field(damaged(code, words, 3))
    theirs, changed = peer.decode(received, errors=True)
    ours = fecund.Decoder(code).decode(received)
    np.testing.assert_array_equal(ours.messages, np.asarray(theirs))
    np.testing.assert_array_equal(ours.changed, changed)
