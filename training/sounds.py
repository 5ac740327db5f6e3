"""Dry foregrounds, put together from the library's takes: speech, whispers, laughter, singing, whistling and music."""
import numpy as np
from scipy import fft, ndimage, signal

from arrays import Audio, Random, add_at, colour, gain, log_uniform, unit, wander, white
from library import Family

# Of the takes in a talk.
LAUGHS = 0.02
MUSIC = {"song": 0.52, "drums": 0.12, "band": 0.07, "singing": 0.14, "whistling": 0.07, "plucking": 0.08}


def pick(random: Random, families: list[Family]) -> Family:
    """Larger families come more often, though not in proportion."""
    weights = np.array([family.weight * family.seconds**0.55 for family in families])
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


def whispered(random: Random, x: Audio, rate: int) -> Audio:
    """Noise under the voice's envelope. The frames are too short to hold its pitch."""
    size = rate // 200
    envelope = abs(signal.stft(np.diff(x, prepend=0), nperseg=size)[2])
    breathy = signal.istft(envelope * signal.stft(white(random, len(x)), nperseg=size)[2], nperseg=size)[1]
    return unit(signal.lfilter(*signal.butter(2, 400, "high", fs=rate), breathy[:len(x)]).astype("f4"))


def laughter(random: Random, take: Audio, rate: int) -> Audio:
    """The take's loudest vowel, over and over at a falling pitch, with a puff of breath before each."""
    length, step = int(rate * random.uniform(0.08, 0.15)), int(rate * random.uniform(0.17, 0.25))
    start = max(int(abs(take).argmax()) - length // 2, 0)
    count = int(random.integers(3, 9))
    x = np.zeros((count + 1) * step, "f4")
    puff = breath(random, rate)
    for beat, speed in enumerate(np.geomspace(random.uniform(1.2, 1.9), random.uniform(1, 1.3), count)):
        vowel = np.interp(start + speed * np.arange(length), np.arange(len(take)), take)
        add_at(x, beat * step, 0.15 * puff)
        add_at(x, beat * step + step // 3, unit(vowel) * np.hanning(length) * 0.85**beat)
    return unit(x)


def speech(random: Random, voice: Family, samples: int, rate: int) -> Audio:
    """Words run into each other as in a sentence, with pauses between the phrases."""
    speed = log_uniform(random, 0.82, 1.25) if random.random() < 0.7 else 1
    x = np.zeros(source_length(samples, rate, voice.rate, speed), "f4")
    pause_s = log_uniform(random, 0.1, 0.9)
    breath_db = random.uniform(-42, -24)
    at = 0
    while at < len(x):
        take = voice.take(random)
        if len(take) > 4 * voice.rate and at == 0:
            take = take[random.integers(len(take) // 2):]
        if random.random() < LAUGHS:
            take = laughter(random, take, voice.rate)
        add_at(x, at, take * np.float32(gain(random.normal(0, 2))))
        ends_phrase = random.random() < 0.15 + 0.2 * len(take) / voice.rate
        gap_s = random.exponential(pause_s) if ends_phrase else -random.uniform(0.06, 0.2)
        at += max(len(take) + int(gap_s * voice.rate), len(take) // 2)
        if ends_phrase and random.random() < 0.3:
            intake = breath(random, voice.rate)
            add_at(x, at, intake * np.float32(gain(breath_db)))
            at += len(intake)
    return stretched(x, samples)


def babbling(random: Random, samples: int, rate: int, pitch_hz: float) -> Audio:
    """Syllables of a buzz, for tests. It is made from nothing, as no recording may be kept in the source."""
    hz = pitch_hz * np.exp(0.2 * wander(random, samples, 8))
    pulses = np.diff(np.floor(np.cumsum(hz) / rate), prepend=0)
    syllables = []
    for syllable in np.array_split(signal.lfilter([1, -1], [1, -1.8, 0.81], pulses), 4 * samples // rate):
        for low_hz, high_hz in ((300, 800), (1000, 2200), (2400, 3200)):
            resonance = signal.iirpeak(random.uniform(low_hz, high_hz), 7, rate)
            syllable = syllable + 6 * signal.lfilter(*resonance, syllable)
        syllables.append(syllable * np.hanning(len(syllable)) ** 3)
    return unit(np.concatenate(syllables))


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


def melody(random: Random, samples: int, rate: int, home_hz: float, longest_s: float) -> tuple[Audio, Audio]:
    """The pitch and the level of a tune whose notes glide into each other, with vibrato and with rests."""
    lengths = (rate * np.exp(random.uniform(np.log(0.18), np.log(longest_s), 6 * samples // rate + 2))).astype(int)

    def by_note(values: Audio, glide_s: float) -> Audio:
        glided: Audio = ndimage.uniform_filter1d(np.repeat(values, lengths)[:samples], int(glide_s * rate))
        return glided

    octaves = by_note(random.integers(-5, 8, len(lengths)) / 12, log_uniform(random, 0.02, 0.15))
    depth = by_note(random.uniform(0, 1, len(lengths)), 0.2) * log_uniform(random, 0.005, 0.12)
    vibrato = depth * np.sin(2 * np.pi * random.uniform(4.5, 7) * np.arange(samples) / rate)
    hz = home_hz * 2 ** (octaves + vibrato + 0.008 * wander(random, samples, 12 * samples / rate))
    sounding = np.r_[True, random.random(len(lengths) - 1) > 0.15]
    levels = by_note(np.exp(random.normal(0, 0.4, len(lengths))) * sounding, log_uniform(random, 0.02, 0.15))
    return hz, levels * np.exp(0.2 * wander(random, samples, 5 * samples / rate))


def singing(random: Random, samples: int, rate: int) -> Audio:
    """A buzz through the resonances of vowels, which change as it goes."""
    hz, levels = melody(random, samples, rate, log_uniform(random, 110, 650), 2.5)
    phase = (2 * np.pi * (np.cumsum(hz) / rate % 1)).astype("f4") + np.float32(1e-4)
    harmonics = int(min(0.45 * rate, 10000) / hz.max())
    buzz = unit(np.sin((harmonics + 0.5) * phase) / np.sin(phase / 2) - 1)
    source = signal.lfilter([1], [1, -0.95], buzz + log_uniform(random, 0.01, 0.1) * white(random, samples))
    source = signal.lfilter([1], [1, -random.uniform(0, 0.8)], source)
    x = np.zeros(samples)
    for _ in range(3):
        vowel = source
        for low_hz, high_hz in ((300, 900), (900, 2200), (2400, 3400)):
            vowel = vowel + 4 * signal.lfilter(*signal.iirpeak(random.uniform(low_hz, high_hz), 7, rate), vowel)
        x += vowel * np.exp(1.5 * np.tanh(wander(random, samples, 2 * samples / rate)))
    return unit((x * levels).astype("f4"))


def whistling(random: Random, samples: int, rate: int) -> Audio:
    """Nearly a pure tone, which the breath roughens."""
    hz, levels = melody(random, samples, rate, log_uniform(random, 700, 2200), 1)
    phase = 2 * np.pi * np.cumsum(hz) / rate
    rough = 1 + random.uniform(0, 0.15) * wander(random, samples, 200 * samples / rate)
    overtone = log_uniform(random, 0.001, 0.1) * np.sin(2 * phase) * (hz < rate / 4)
    hiss = log_uniform(random, 0.001, 0.05) * white(random, samples)
    return unit((levels * (rough * np.sin(phase) + overtone + hiss)).astype("f4"))


def plucking(random: Random, samples: int, rate: int) -> Audio:
    """Notes whose overtones die sooner than their fundamental, as a guitar's or a piano's do."""
    x = np.zeros(samples, "f4")
    seconds = np.arange(2 * rate, dtype="f4") / rate
    home_hz, ring_s = log_uniform(random, 40, 300), log_uniform(random, 0.15, 1)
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
    kind = random.choice(list(MUSIC), p=list(MUSIC.values()))
    if kind == "song":
        return excerpt(random, pick(random, songs), samples, rate, log_uniform(random, 0.75, 1.3))
    if kind in ("drums", "band"):
        drums = drumming(random, pick(random, kits), samples, rate)
        return drums if kind == "drums" else unit(drums + random.random() * plucking(random, samples, rate))
    return {"singing": singing, "whistling": whistling, "plucking": plucking}[kind](random, samples, rate)
