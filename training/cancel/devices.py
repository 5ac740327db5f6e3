"""What laptops, phones and televisions do to the sound that they play and hear."""
from collections.abc import Callable

import numpy as np
from scipy import fft, ndimage, signal

import rooms
from arrays import Audio, Random, colour, gain, log_uniform, unit, wander, white
from composer import filtered, switch

Fault = Callable[[Random, Audio, int], Audio]


def envelope(x: Audio, rate: int, seconds: float) -> Audio:
    pace = 1 / (rate * seconds)
    level: Audio = np.sqrt(signal.lfilter([pace], [1, pace - 1], x * x) + 1e-12).astype("f4")
    return level


def compressed(random: Random, x: Audio, rate: int) -> Audio:
    over = envelope(x, rate, log_uniform(random, 0.005, 0.4)) / (x.std() * gain(random.uniform(-12, 6)) + 1e-9)
    result: Audio = x * np.maximum(over, 1) ** np.float32(-random.uniform(0.2, 1))
    return result


def compressed_by_band(random: Random, x: Audio, rate: int) -> Audio:
    """As amplifiers protect a small loudspeaker."""
    bass = signal.lfilter(*signal.butter(2, log_uniform(random, 300, 1500), fs=rate), x).astype("f4")
    return compressed(random, bass, rate) + compressed(random, x - bass, rate)


def clipped(random: Random, x: Audio, _: int) -> Audio:
    limit = np.float32(abs(x).max() * log_uniform(random, 0.1, 1.2) + 1e-9)
    if random.random() < 0.5:
        return np.clip(x, -limit * np.float32(random.uniform(0.6, 1.4)), limit)
    bias = np.float32(random.uniform(0, 0.5) * (random.random() < 0.5))
    bent: Audio = limit * (np.tanh(x / limit + bias) - np.tanh(bias))
    return bent


def rattling(random: Random, x: Audio, rate: int) -> Audio:
    """A case that buzzes on the peaks of one band."""
    band = unit(signal.lfilter(*signal.iirpeak(log_uniform(random, 150, 1200), 2, rate), x).astype("f4"))
    knocks = np.maximum(band - np.float32(random.uniform(0.5, 3)), 0) * (1 + white(random, len(x)))
    buzz = filtered(knocks, colour(random, len(x) // 2 + 1, rate / 2, 7, 3))
    result: Audio = x + unit(buzz) * np.float32(x.std() * gain(-random.uniform(6, 30)))
    return result


def gated(random: Random, x: Audio, rate: int) -> Audio:
    is_open = envelope(x, rate, 0.02) > x.std() * gain(-random.uniform(6, 30))
    result: Audio = x * np.maximum(envelope(is_open.astype("f4"), rate, log_uniform(random, 0.003, 0.08)), 0.05)
    return result


def stepped(random: Random, x: Audio, rate: int) -> Audio:
    """The volume knob."""
    turned = switch(random, len(x), rate, random.uniform(2, 7), log_uniform(random, 0.002, 0.3))
    result: Audio = x * np.exp(turned * np.float32(random.normal(0, 0.9)))
    return result


def drifting(random: Random, x: Audio, rate: int) -> Audio:
    """Another clock, which may also wobble."""
    late = np.arange(len(x)) * random.normal(0, 1.5e-4)
    late += (random.random() < 0.3) * rate * log_uniform(random, 1e-5, 3e-4) * wander(random, len(x), len(x) / rate)
    fine = fft.irfft(fft.rfft(x), 8 * len(x))
    moved: Audio = 8 * np.interp(8 * (np.arange(len(x)) - late), np.arange(len(fine)), fine).astype("f4")
    return moved


def slipping(random: Random, x: Audio, rate: int) -> Audio:
    """Buffers that are dropped or played twice."""
    x = x.copy()
    for at in random.integers(len(x), size=random.integers(1, 4)):
        x[at:] = np.roll(x, int(rate * log_uniform(random, 1e-4, 0.05)) * random.choice([-1, 1]))[at:]
    return x


def fluttering(random: Random, x: Audio, rate: int) -> Audio:
    """The device's own voice processing, or a codec: gains that change by band and by frame."""
    spectra = signal.stft(x, nperseg=rate // 50)[2]
    jitter = ndimage.gaussian_filter(white(random, spectra.size).reshape(spectra.shape), random.uniform(1, 8, 2))
    gains = np.exp(unit(jitter) * log_uniform(random, 0.05, 0.8))
    result: Audio = signal.istft(spectra * gains, nperseg=rate // 50)[1][:len(x)].astype("f4")
    return result


# With the share of devices that have each.
BEFORE_ROOM: dict[Fault, float] = {stepped: 0.12, gated: 0.08, compressed: 0.25, compressed_by_band: 0.15,
                                   clipped: 0.45, rattling: 0.15}
AFTER_ROOM: dict[Fault, float] = {drifting: 0.25, slipping: 0.13, fluttering: 0.17}


def with_faults(random: Random, x: Audio, rate: int, faults: dict[Fault, float], badness: float) -> Audio:
    for fault, share in faults.items():
        x = fault(random, x, rate) if random.random() < badness * share else x
    return x


def through_room(random: Random, x: Audio, rate: int, nearness_db: float, moves: bool) -> Audio:
    """A device that moves passes between two places."""
    room = rooms.draw_room(random)
    room.direct_over_reverb_db += nearness_db
    padded = int(fft.next_fast_len(len(x) + int(rooms.LONGEST_S * rate), real=True))
    spectrum = fft.rfft(x, padded)

    def place() -> Audio:
        heard: Audio = fft.irfft(spectrum * fft.rfft(rooms.response(random, room, rate), padded), padded)[:len(x)]
        return heard

    if not moves:
        return place()
    turn = switch(random, len(x), rate, random.uniform(2, 6), log_uniform(random, 0.03, 1.5))
    if random.random() < 0.6:
        turn = abs(wander(random, len(x), log_uniform(random, 0.3, 3) * len(x) / rate)) * log_uniform(random, 0.03, 0.8)
    moved: Audio = np.cos(np.pi / 2 * turn) * place() + np.sin(np.pi / 2 * turn) * place()
    return moved.astype("f4")


def small_loudspeaker(random: Random, x: Audio, rate: int) -> Audio:
    hz = np.linspace(1, rate / 2, len(x) // 2 + 1, dtype="f4")
    gains = colour(random, len(hz), rate / 2, random.uniform(1, 6), random.normal(0, 1))
    cut = signal.butter(2, log_uniform(random, 60, 700), "high", fs=rate)
    smooth = ndimage.uniform_filter1d(gains, len(hz) // 200)
    return unit(signal.lfilter(*cut, filtered(x, smooth)).astype("f4"))
