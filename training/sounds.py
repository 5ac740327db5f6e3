"""Dry foregrounds, put together from the library's takes: speech, singing, drumming and music."""
import numpy as np
from scipy import fft, signal

from arrays import Audio, Random, add_at, colour, gain, log_uniform, unit, wander, white
from library import Family


def pick(random: Random, families: list[Family]) -> Family:
    """Larger families come more often, though not in proportion."""
    weights = np.array([family.seconds for family in families]) ** 0.55
    weights *= [0.45 if family.name.startswith("flite") else 1 for family in families]
    return families[random.choice(len(families), p=weights / weights.sum())]


def source_length(samples: int, rate: int, source_rate: int, speed: float) -> int:
    return int(fft.next_fast_len(int(samples * speed * source_rate / rate), real=True))


def stretched(x: Audio, samples: int) -> Audio:
    """Resamples to this length, which changes rate, pitch and pace in one step."""
    spectrum = fft.rfft(x)[:samples // 2 + 1]
    edge = len(spectrum) // 40
    spectrum[-edge:] *= np.linspace(1, 0, edge, dtype="f4")
    return unit(fft.irfft(spectrum, samples))


def breath(random: Random, rate: int) -> Audio:
    """The takes were cut without their breaths, which a voice should keep."""
    samples = fft.next_fast_len(int(rate * random.uniform(0.2, 0.55)), real=True)
    spectrum = fft.rfft(white(random, samples))
    hz = np.linspace(1, rate / 2, len(spectrum))
    spectrum *= colour(random, len(spectrum), rate / 2, 5) / (1 + (500 / hz) ** 2) / (1 + (hz / 3000) ** 2)
    shaped: Audio = unit(fft.irfft(spectrum, samples)) * signal.windows.tukey(samples, 0.7).astype("f4")
    return shaped


def speech(random: Random, voice: Family, samples: int, rate: int) -> Audio:
    """Words run into each other as in a sentence, with pauses between the phrases."""
    speed = log_uniform(random, 0.8, 1.32) if random.random() < 0.8 else 1
    x = np.zeros(source_length(samples, rate, voice.rate, speed), "f4")
    pause_s = log_uniform(random, 0.1, 0.9)
    breath_db = random.uniform(-42, -24)
    at = 0
    while at < len(x):
        take = voice.take(random)
        if len(take) > 4 * voice.rate and at == 0:
            take = take[random.integers(len(take) // 2):]
        add_at(x, at, take * np.float32(gain(random.normal(0, 2))))
        ends_phrase = random.random() < 0.15 + 0.2 * len(take) / voice.rate
        gap_s = random.exponential(pause_s) if ends_phrase else -random.uniform(0.06, 0.2)
        at += max(len(take) + int(gap_s * voice.rate), len(take) // 2)
        if ends_phrase and random.random() < 0.4:
            intake = breath(random, voice.rate)
            add_at(x, at, intake * np.float32(gain(breath_db)))
            at += len(intake)
    return stretched(x, samples)


def excerpt(random: Random, family: Family, samples: int, rate: int, speed: float) -> Audio:
    """Takes end to end, from anywhere in the first."""
    x = np.zeros(source_length(samples, rate, family.rate, speed), "f4")
    take = family.take(random)
    at = 0
    while at < len(x):
        part = take[random.integers(len(take) * 3 // 4):] if at == 0 else take
        add_at(x, at, part)
        at += len(part)
        take = family.take(random) if random.random() < 0.5 else take
    return stretched(x, samples)


def drumming(random: Random, kit: Family, samples: int, rate: int) -> Audio:
    x = np.zeros(source_length(samples, rate, kit.rate, log_uniform(random, 0.8, 1.3)), "f4")
    step = int(kit.rate * 15 / random.uniform(80, 175))
    for _ in range(random.integers(3, 7)):
        hit = kit.take(random)[:kit.rate]
        hit = hit * np.linspace(1, 0, len(hit), dtype="f4") / abs(hit).max() * np.float32(random.uniform(0.2, 1))
        pattern = random.random(16) < random.uniform(0.1, 0.6)
        for beat in np.flatnonzero(np.resize(pattern, len(x) // step)):
            add_at(x, beat * step, hit)
    return stretched(x, samples)


def singing(random: Random, samples: int, rate: int) -> Audio:
    """A buzz with vibrato through a vowel's resonances, note by note."""
    x = np.zeros(samples, "f4")
    home_hz = log_uniform(random, 110, 600)
    at = 0
    while at < samples:
        length = int(rate * log_uniform(random, 0.25, 2.5))
        seconds = np.arange(length) / rate
        vibrato = random.uniform(0, 0.06) * np.sin(2 * np.pi * random.uniform(4.5, 6.5) * seconds)
        hz = home_hz * 2 ** (random.integers(-5, 8) / 12) * (1 + vibrato + 0.006 * wander(random, length, 12))
        phase = (2 * np.pi * (np.cumsum(hz) / rate % 1)).astype("f4") + np.float32(1e-4)
        harmonics = int(min(0.45 * rate, 9000) / hz.max())
        buzz = np.sin((harmonics + 0.5) * phase) / np.sin(phase / 2) - 1
        note = signal.lfilter([1], [1, -0.95], unit(buzz) + 0.03 * white(random, length))
        for low_hz, high_hz in ((300, 900), (900, 2200), (2400, 3400)):
            note = note + 4 * signal.lfilter(*signal.iirpeak(random.uniform(low_hz, high_hz), 7, rate), note)
        shape = signal.windows.tukey(length, random.uniform(0.1, 0.5)) * np.exp(0.3 * wander(random, length, 2))
        add_at(x, at, (unit(note) * shape).astype("f4"))
        at += int(length * 0.95 + rate * random.exponential(0.4) * (random.random() < 0.3))
    return unit(x)


def plucking(random: Random, samples: int, rate: int) -> Audio:
    """Notes whose overtones die sooner than their fundamental, as a guitar's or a piano's do."""
    x = np.zeros(samples, "f4")
    seconds = np.arange(2 * rate, dtype="f4") / rate
    home_hz, ring_s = log_uniform(random, 70, 300), log_uniform(random, 0.15, 1)
    notes = []
    for semitone in random.choice(24, 6):
        hz = home_hz * 2 ** (semitone / 12)
        note = 0.2 * white(random, len(seconds)) * np.exp(-150 * seconds)
        for k in range(1, min(14, int(0.45 * rate / hz))):
            decay = np.exp(seconds * np.float32(-np.sqrt(k) / ring_s))
            note += random.random() / k * decay * np.sin(np.float32(2 * np.pi * k * hz) * seconds)
        notes.append(note * (1 - seconds / 2))
    step = int(rate * random.uniform(0.12, 0.5))
    for at in range(0, samples, step):
        for _ in range(random.integers(4)):
            add_at(x, at + int(random.integers(rate // 40)), notes[random.integers(len(notes))])
    return unit(x)


def music(random: Random, songs: list[Family], kits: list[Family], samples: int, rate: int) -> Audio:
    kind = random.random()
    if kind < 0.18:
        return drumming(random, pick(random, kits), samples, rate)
    if kind < 0.3:
        return singing(random, samples, rate)
    if kind < 0.4:
        return plucking(random, samples, rate)
    return excerpt(random, pick(random, songs), samples, rate, log_uniform(random, 0.8, 1.25))
