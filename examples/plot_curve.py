"""Plots the frame error rate of a (15,11) code on Gaussian noise, with hard and soft decoding.

Usage: python examples/plot_curve.py [FILE.png] [FRAMES]
It needs the packages fecund and matplotlib.
"""

import sys

from matplotlib.figure import Figure

import fecund

path = sys.argv[1] if len(sys.argv) > 1 else "curve.png"
frames = float(sys.argv[2]) if len(sys.argv) > 2 else 1e5
code, decoders = "rs:n=15,k=11", ["hard", "gmd", "soft"]
rows = fecund.simulate(
    code, "awgn", [2, 3, 4, 5, 6], decoders=decoders, frames=frames, failures=200
)

figure = Figure()
axes = figure.subplots()
for decoder in decoders:
    # A rate of zero has no logarithm.
    curve = [row for row in rows if row.decoder == decoder and row.failures]
    levels = [row.at for row in curve]
    axes.semilogy(levels, [row.rate for row in curve], "o-", label=decoder)
    lows, highs = ([row.interval[end] for row in curve] for end in (0, 1))
    axes.fill_between(levels, lows, highs, alpha=0.2)
axes.set(title=code, xlabel="Eb/N0 in dB", ylabel="frame error rate")
axes.grid()
axes.legend()
figure.savefig(path)
print(f"wrote {path}")
