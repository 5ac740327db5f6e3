"""Backgrounds, recorded and synthetic. Each is at unit RMS."""
import numpy as np
from scipy import fft, ndimage

import sounds
from arrays import Audio, Random, add_at, colour, gain, log_uniform, unit, wander, white
from library import Family

# A tone is read from a table of one cycle.
CYCLE_STEPS = 16384
# Of the runs of recorded events.
WITH_OVERTONES = 0.3


def steady(random: Random, samples: int, rate: int) -> Audio:
    """Fans, hiss and traffic: from white to brown, with resonances."""
    bins = samples // 2 + 1
    spectrum = white(random, 2 * bins).view("c8")
    spectrum *= colour(random, bins, rate / 2, random.uniform(0, 6), random.uniform(-6, 0.5))
    spectrum[:int(random.uniform(10, 100) * samples / rate)] = 0
    return unit(fft.irfft(spectrum, samples))


def gusty(random: Random, samples: int, rate: int) -> Audio:
    """Wind, water and passing cars: two noises that swell apart."""
    swells = log_uniform(random, 0.3, 25) * samples / rate
    depth = np.float32(random.uniform(0.2, 0.9))
    return unit(sum((steady(random, samples, rate) * np.exp(depth * wander(random, samples, swells)) for _ in range(2)),
                    np.zeros(samples, "f4")))


def hum(random: Random, samples: int, rate: int) -> Audio:
    """Mains hum or a motor's whine, alone or over a little steady noise."""
    hz = random.choice([50, 60, 100, 120, log_uniform(random, 40, 400), log_uniform(random, 400, 0.44 * rate)])
    lines = np.arange(1, int(min(random.choice([1, 4, 8, 30, 100]), 0.45 * rate / hz)) + 1)
    spectrum = np.zeros(samples // 2 + 1, "c8")
    levels = np.exp(random.random() * random.standard_normal(len(lines))) / lines ** random.uniform(0, 1.5)
    spectrum[np.rint(lines * hz * samples / rate).astype(int)] = levels * np.exp(2j * np.pi * random.random(len(lines)))
    return unit(unit(fft.irfft(spectrum, samples)) + gain(random.uniform(-45, 5)) * steady(random, samples, rate))


def birds(random: Random, samples: int, rate: int) -> Audio:
    """Runs of quick, high chirps over the sound of the open air."""
    x = np.zeros(samples, "f4")
    for _ in range(random.integers(1, 3 + samples // rate)):
        length = int(rate * log_uniform(random, 0.03, 0.3))
        octaves = 0.25 * wander(random, length, log_uniform(random, 1, 12))
        hz = log_uniform(random, 1700, 6500) * 2 ** (octaves + random.normal(0, 0.35) * np.linspace(-1, 1, length))
        phase = 2 * np.pi * np.cumsum(hz) / rate
        overtone = log_uniform(random, 0.003, 0.5) * np.sin(2 * phase) * (hz < rate / 4)
        chirp = (np.sin(phase) * (hz < rate / 2) + overtone) * np.hanning(length) * random.random()
        starts = random.integers(samples) + np.arange(random.integers(1, 12)) * length * random.uniform(1, 3)
        for start in starts:
            add_at(x, int(start), chirp)
    return unit(unit(x) + gain(random.uniform(-25, 0)) * steady(random, samples, rate))


def pitched(random: Random, hz: Audio, rate: int) -> Audio:
    """A tone at this moving pitch, from nearly pure to a buzz."""
    table = np.zeros(CYCLE_STEPS // 2 + 1, "c8")
    count = int(np.clip(0.45 * rate / hz.max(), 1, random.choice([1, 3, 8, 40, 120])))
    lines = np.arange(1, count + 1)
    levels = np.exp(random.standard_normal(count)) / lines ** random.uniform(0.3, 2)
    table[lines] = levels * np.exp(2j * np.pi * random.random(count))
    return unit(fft.irfft(table)[(np.cumsum(hz * (CYCLE_STEPS / rate), dtype="f8")).astype(int) % CYCLE_STEPS])


def alarms(random: Random, samples: int, rate: int) -> Audio:
    """Sirens, beeps, horns and telephones: a tone that sweeps, hops or is switched, over and over."""
    turn = (random.random() + log_uniform(random, 0.15, 8) * np.arange(samples, dtype="f4") / rate) % 1
    shape = [np.sin(np.float32(2 * np.pi) * turn), 2 * turn - 1, np.sign(turn - 0.5), 0 * turn][random.integers(4)]
    hz = log_uniform(random, 300, 3000) * np.exp(log_uniform(random, 0.04, 0.5) * shape)
    x = pitched(random, hz, rate)
    if random.random() < 0.25:
        x += pitched(random, hz * random.uniform(1.1, 1.5), rate)
    if random.random() < 0.6:
        x *= ndimage.uniform_filter1d((turn < random.uniform(0.15, 0.8)).astype("f4"), rate // 200)
    return unit(x)


def motors(random: Random, samples: int, rate: int) -> Audio:
    """Engines, drills and vacuum cleaners: a rough buzz whose pitch follows the load, in its own roar."""
    load = wander(random, samples, log_uniform(random, 0.2, 3) * samples / rate)
    x = pitched(random, log_uniform(random, 25, 700) * np.exp(log_uniform(random, 0.005, 0.25) * load), rate)
    x *= 1 + random.uniform(0, 0.6) * wander(random, samples, log_uniform(random, 10, 200) * samples / rate)
    return unit((x + gain(random.uniform(-25, 5)) * steady(random, samples, rate)) * np.exp(0.3 * load))


def grains(random: Random, samples: int, rate: int) -> Audio:
    """Crackle, rustle, drips and clatter: short bursts and pings, which come in clusters."""
    x = np.zeros(samples, "f4")
    ring_s, home_hz = log_uniform(random, 0.0004, 0.05), log_uniform(random, 400, 5000)
    seconds = np.arange(int(6 * ring_s * rate) + 8, dtype="f4") / rate
    is_pitched, rise = random.random() < 0.45, random.uniform(0, 0.05) * (random.random() < 0.5) / ring_s
    shapes = []
    for _ in range(24):
        hz = min(home_hz * np.exp(0.6 * random.standard_normal()), 0.4 * rate)
        body = np.sin(2 * np.pi * hz * seconds * (1 + rise * seconds)) if is_pitched else white(random, len(seconds))
        shapes.append((body * np.exp(-seconds / (ring_s * random.uniform(0.3, 1)))).astype("f4"))
    count = min(int(log_uniform(random, 3, 600) * samples / rate) + 1, 2500, int(60 / ring_s))
    places = 1000
    busy = np.exp(random.uniform(0, 2) * wander(random, places, 3 * samples / rate).astype("f8"))
    starts = (random.choice(places, count, p=busy / busy.sum()) + random.random(count)) * samples / places
    for start, level in zip(starts.astype(int), np.exp(white(random, count))):
        add_at(x, start, level * shapes[start % len(shapes)])
    return unit(unit(x) + gain(random.uniform(-35, 0)) * steady(random, samples, rate))


def events(random: Random, family: Family, samples: int, rate: int) -> Audio:
    """Doors, keys, steps and animals, now and then."""
    x = np.zeros(sounds.source_length(samples, rate, family.rate, log_uniform(random, 0.6, 1.6)), "f4")
    gap_s = log_uniform(random, 0.05, 1.5)
    at = int(random.integers(len(x) // 4))
    while at < len(x):
        take = family.take(random)[:4 * family.rate]
        add_at(x, at, take * np.float32(gain(random.normal(0, 5))))
        at += int(len(take) * random.uniform(0.3, 1) + family.rate * random.exponential(gap_s))
    x = sounds.stretched(x, samples)
    if random.random() < WITH_OVERTONES:
        # Most recorded cries end at 4 kHz, and real ones do not.
        x = unit(x + gain(random.uniform(-18, 0)) * unit(np.diff(abs(x), prepend=np.float32(0))))
    return x


def ringing(random: Random, seconds: Audio) -> Audio:
    """The modes of struck wood, metal or china, which are no harmonics of one pitch."""
    home_hz, ring_s = log_uniform(random, 200, 2500), log_uniform(random, 0.02, 0.25)
    x = np.zeros_like(seconds)
    for _ in range(random.integers(2, 12)):
        hz = min(home_hz * np.exp(0.7 * random.standard_normal()), 0.45 / seconds[1])
        decay = np.exp(seconds * np.float32(-1 / (ring_s * random.uniform(0.3, 1))))
        x += random.random() * decay * np.sin(np.float32(2 * np.pi * hz) * seconds)
    return x


def bangs(random: Random, samples: int, rate: int) -> Audio:
    """Slams, knocks and bumps of the microphone: a few blows that ring, each now and then with a rattle or a creak."""
    x = np.zeros(samples, "f4")
    seconds = np.arange(fft.next_fast_len(rate * 3 // 4, real=True), dtype="f4") / rate
    for _ in range(random.integers(1, 4)):
        blow = np.zeros_like(seconds)
        for _ in range(2):
            ring_s = log_uniform(random, 0.008, 0.15)
            blow += steady(random, len(seconds), rate) * np.exp(seconds * np.float32(-1 / ring_s))
        if random.random() < 0.5:
            blow += gain(random.uniform(-12, 3)) * ringing(random, seconds)
        if random.random() < 0.25:
            hz = log_uniform(random, 30, 1500) * np.exp(0.2 * wander(random, len(seconds), 5))
            creak = fft.rfft(np.diff(np.cumsum(hz) // rate, prepend=0).astype("f4"))
            creak *= colour(random, len(creak), rate / 2, 9)
            blow += gain(random.uniform(-20, -5)) * unit(fft.irfft(creak, len(seconds)))
        blow *= 1 - seconds / seconds[-1]
        for start in random.integers(samples, size=1 + random.poisson(log_uniform(random, 0.15, 2) * samples / rate)):
            for delay_s in np.r_[0, random.uniform(0.02, 0.3, random.integers(3))]:
                add_at(x, start + int(delay_s * rate), blow * np.float32(gain(random.normal(0, 5))))
    return unit(x)


def rumble(random: Random, samples: int, rate: int) -> Audio:
    """Traffic and ventilation, which even quiet rooms have."""
    spectrum = np.zeros(samples // 2 + 1, "c8")
    hz = np.arange(3900 * samples // rate) * rate / samples
    fall = 1 + (hz / log_uniform(random, 30, 300)) ** random.uniform(1.7, 3)
    spectrum[:len(hz)] = white(random, 2 * len(hz)).view("c8") / fall
    return unit(fft.irfft(spectrum, samples))


def drift(random: Random, samples: int, rate: int) -> Audio:
    """What moving air and a cheap converter add under the audible range."""
    return wander(random, samples, log_uniform(random, 2, 60) * samples / rate)


def babble(random: Random, voices: list[Family], samples: int, rate: int) -> Audio:
    """Each of a few voices is heard several times over, at other moments."""
    x = np.zeros(samples, "f4")
    for _ in range(3):
        talk = sounds.speech(random, sounds.pick(random, voices), samples, rate)
        for _ in range(random.integers(1, 7)):
            x += np.roll(talk, random.integers(samples)) * np.float32(gain(random.normal(0, 2.5)))
    return unit(x)
