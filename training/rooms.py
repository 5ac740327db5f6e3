"""Simulated rooms: a direct sound, sparse reflections that thicken, and a tail whose decay differs by octave."""
from dataclasses import dataclass

import numpy as np
from scipy import fft

from arrays import Audio, Random, colour, gain, log_uniform, white

LONGEST_S = 1.6
OCTAVES_HZ = [80, 250, 700, 2000, 5000, 12000]
# What is kept of a room: all of its first moment, and then a decay that is too short to hear as a room.
KEPT_WHOLE_S = 0.003
KEPT_RT60_S = 0.13


@dataclass
class Room:
    # For each of OCTAVES_HZ.
    rt60_s: Audio
    direct_over_reverb_db: float
    # How long the reflections take to merge into a tail.
    mixing_s: float
    # The level of a second, slower decay, as from an open door.
    slow_part: float


def draw_room(random: Random) -> Room:
    rt60_s = float(np.clip(0.58 * np.exp(0.58 * random.standard_normal()), 0.16, 3))
    trend = np.array([random.uniform(-0.4, 0.5), random.uniform(-0.15, 0.3), 0, 0, 0, 0])
    trend -= random.uniform(0, 1) * np.array([0, 0, 0, 0.2, 0.55, 1.1])
    return Room(
        rt60_s=rt60_s * np.exp(trend + 0.1 * random.standard_normal(len(OCTAVES_HZ))),
        direct_over_reverb_db=float(np.clip(random.normal(-2.5, 6), -16, 14)),
        mixing_s=log_uniform(random, 0.008, 0.09) * np.sqrt(rt60_s / 0.6),
        slow_part=gain(random.uniform(-30, -14)) * (random.random() < 0.25),
    )


def reflections(random: Random, room: Room, seconds: Audio, rate: int) -> Audio:
    """Noise of even power that starts as single spikes, whose number grows with the square of time."""
    density = np.minimum((4000 / rate) * (seconds / room.mixing_s) ** 2 + 150 / rate, 1)
    spikes = white(random, len(seconds)) * (random.random(len(seconds), dtype=np.float32) < density) / np.sqrt(density)
    scattered = random.uniform(0.1, 0.7)
    gap_s = log_uniform(random, 0.001, 0.02)
    started: Audio = (spikes + scattered * white(random, len(seconds))) * (seconds > gap_s)
    return started.astype("f4")


def response(random: Random, room: Room, rate: int) -> Audio:
    """One place in the room, at unit energy, with the direct sound at the first sample."""
    samples = fft.next_fast_len(int(rate * min(1.1 * room.rt60_s.max(), LONGEST_S)), real=True)
    seconds = np.arange(samples, dtype="f4") / rate
    spectrum = fft.rfft(reflections(random, room, seconds, rate))
    spectrum *= colour(random, len(spectrum), rate / 2, random.uniform(0.5, 3), random.uniform(-2, 0.5))
    octave = np.log(np.linspace(1, rate / 2, len(spectrum)))
    tail = np.zeros(samples, "f4")
    for shares, rt60_s in zip(np.eye(len(OCTAVES_HZ)), room.rt60_s):
        decay = np.exp(seconds * np.float32(-3 * np.log(10) / rt60_s))
        band = fft.irfft(spectrum * np.interp(octave, np.log(OCTAVES_HZ), shares).astype("f4"), samples)
        tail += band * (decay + np.float32(room.slow_part) * np.sqrt(decay))
    tail *= np.minimum(8 * (1 - seconds / seconds[-1]), 1)
    # Levels are compared where a voice's power is, which is not where most of a white tail's is.
    voice_band = slice(200 * samples // rate, 3000 * samples // rate)
    tail /= np.sqrt(np.mean(abs(fft.rfft(tail)[voice_band]) ** 2))
    direct = gain(room.direct_over_reverb_db + random.normal(0, 1))
    tail[0] += direct
    for _ in range(random.integers(3)):
        tail[int(rate * random.uniform(0.0005, 0.012))] += direct * random.uniform(-0.2, 0.6)
    scaled: Audio = tail / np.float32(np.sqrt(1 + direct**2))
    return scaled


def kept_part(whole: Audio, rate: int) -> Audio:
    seconds = np.arange(int(KEPT_RT60_S * rate), dtype="f4") / rate
    kept: Audio = whole[:len(seconds)] * 10 ** (-3 * np.maximum(seconds - KEPT_WHOLE_S, 0) / KEPT_RT60_S)
    return kept
