"""Types and small tools for signals, which all of the trainer shares."""
from typing import Any

import numpy as np
import numpy.typing as npt

Audio = npt.NDArray[Any]
Random = np.random.Generator


def gain(db: float) -> float:
    return float(10 ** (db / 20))


def log_uniform(random: Random, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def white(random: Random, samples: int) -> Audio:
    return random.standard_normal(samples, dtype=np.float32)


def unit(x: Audio) -> Audio:
    scaled: Audio = x / np.float32(x.std() + 1e-12)
    return scaled


def in_16_bits(x: Audio) -> Audio:
    """With its peak at half of full scale."""
    rounded: Audio = np.rint(2**14 * x / abs(x).max()) / 2**15
    return rounded


def wander(random: Random, samples: int, knots: float) -> Audio:
    """A line through this many normal draws, evenly spread."""
    count = int(knots) + 2
    steps = samples // (count - 1) + 1
    points = white(random, count)
    lines: Audio = points[:-1, None] + np.diff(points)[:, None] * np.linspace(0, 1, steps, endpoint=False, dtype="f4")
    return lines.ravel()[:samples]


def add_at(target: Audio, start: int, sound: Audio) -> None:
    room = max(len(target) - start, 0)
    target[start:start + len(sound)] += sound[:room]


def colour(random: Random, bins: int, top_hz: float, depth_db: float, tilt_db: float = 0) -> Audio:
    """Gains for a spectrum: bumps of about `depth_db` along the octaves, and a tilt in dB an octave."""
    knots = int(random.integers(5, 22))
    octaves = np.linspace(-5, 4.6, knots)
    levels = depth_db * random.standard_normal(knots) + tilt_db * octaves
    coarse = np.interp(np.log2(np.linspace(15, top_hz, 2048) / 1000), octaves, levels)
    return np.repeat((10 ** (coarse / 20)).astype("f4"), bins // 2048 + 1)[:bins]
