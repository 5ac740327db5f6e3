"""Simulated rooms: a direct sound, a box's reflections by image sources, and a tail whose decay differs by octave."""
from dataclasses import dataclass

import numpy as np
from scipy import fft

from arrays import Audio, Random, colour, gain, log_uniform, white

LONGEST_S = 1.6
OCTAVES_HZ = [80, 250, 700, 2000, 5000, 12000]
# What is kept of a room: all of its first moment, and then a decay that is too short to hear as a room.
KEPT_WHOLE_S = 0.0025
KEPT_RT60_S = 0.07
# The direct sound takes on the loudness of the reflections that a listener fuses with it.
FUSED_RT60_S = 0.13
SOUND_SPEED = 343
# Among desks and shelves, the reflections are dense from the first moment.
CLUTTERED, CLUTTERED_MIXING_S = 0.3, 0.003


@dataclass
class Room:
    # For each of OCTAVES_HZ.
    rt60_s: Audio
    direct_over_reverb_db: float
    # In metres.
    size: Audio
    # How long the reflections take to merge into a tail.
    mixing_s: float
    # The level of a second, slower decay, as from an open door.
    slow_part: float


def draw_room(random: Random) -> Room:
    rt60_s = float(np.clip(0.55 * np.exp(0.58 * random.standard_normal()), 0.16, 3))
    trend = np.array([random.uniform(-0.4, 0.5), random.uniform(-0.15, 0.3), 0, 0, 0, 0])
    trend -= random.uniform(0, 1) * np.array([0, 0, 0, 0.2, 0.55, 1.1])
    mixing_s = min(log_uniform(random, 0.025, 0.12) * np.sqrt(rt60_s / 0.6), 0.15)
    return Room(
        rt60_s=rt60_s * np.exp(trend + 0.1 * random.standard_normal(len(OCTAVES_HZ))),
        direct_over_reverb_db=float(np.clip(random.normal(-1.5, 6), -15, 14)),
        size=np.array([5, 4, 2.8]) * (rt60_s / 0.5) ** 0.6 * np.exp(0.25 * random.standard_normal(3)),
        mixing_s=CLUTTERED_MIXING_S if random.random() < CLUTTERED else mixing_s,
        slow_part=gain(random.uniform(-30, -14)) * (random.random() < 0.25),
    )


def image_sources(random: Random, room: Room, samples: int, rate: int) -> Audio:
    """The reflections of a box (Allen and Berkley, 1979), timed from the direct sound and at even power."""
    talker, microphone = room.size * random.uniform(0.1, 0.9, (2, 3))
    microphone = talker + (microphone - talker) * min(1, 0.4 * gain(-room.direct_over_reverb_db))
    reach = SOUND_SPEED * room.mixing_s
    squares: Audio = np.zeros(1)
    strengths: Audio = np.ones(1)
    for side, source, listener in zip(room.size, talker, microphone):
        order = np.arange(-int(reach / side) - 1, int(reach / side) + 2)
        places = order * side + np.where(order % 2, side - source, source)
        squares = np.add.outer(squares, (places - listener) ** 2).ravel()
        strengths = np.outer(strengths, random.uniform(0.5, 1.4, len(order))).ravel()
    distances = np.sqrt(squares)
    delays = np.rint((distances - distances.min()) / SOUND_SPEED * rate).astype(int)
    # Late images come with either sign, as they would otherwise pile up into a thump.
    signs = np.where(delays < 0.012 * rate, 1, random.choice([-1, 1], len(delays)))
    heights = signs * strengths * np.sqrt(room.size.prod() * rate / (4 * np.pi * SOUND_SPEED)) / (distances + 1e-3)
    heard = (delays > 0) & (delays < samples)
    return np.bincount(delays[heard], heights[heard], samples)


def reflections(random: Random, room: Room, seconds: Audio, rate: int) -> Audio:
    """Of even power: the images, which give way to noise as furniture scatters them."""
    scattered = np.minimum(seconds / room.mixing_s, 1) ** random.uniform(0.4, 1.2)
    images = image_sources(random, room, len(seconds), rate)
    mixed: Audio = np.sqrt(1 - scattered) * images + np.sqrt(scattered) * white(random, len(seconds))
    return mixed.astype("f4")


def voice_gain(part: Audio, rate: int) -> float:
    """Levels are compared where a voice's power is, which is not where most of a white tail's is."""
    return float(np.sqrt(np.mean(abs(fft.rfft(part)[200 * len(part) // rate:3000 * len(part) // rate]) ** 2)))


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
    tail /= voice_gain(tail, rate)
    direct = gain(room.direct_over_reverb_db + random.normal(0, 1))
    tail[0] += direct
    for _ in range(random.integers(2)):
        tail[int(rate * random.uniform(0.0005, 0.006))] += direct * random.uniform(-0.2, 0.6)
    scaled: Audio = tail / np.float32(np.sqrt(1 + direct**2))
    return scaled


def kept_part(whole: Audio, rate: int) -> Audio:
    seconds = np.maximum(np.arange(rate // 8, dtype="f4") / rate - KEPT_WHOLE_S, 0)
    kept, fused = (whole[:len(seconds)] * 10 ** (-3 * seconds / rt60_s) for rt60_s in (KEPT_RT60_S, FUSED_RT60_S))
    scaled: Audio = kept * (voice_gain(fused, rate) / voice_gain(kept, rate))
    return scaled
