"""Draws a call: what a microphone hears, what the loudspeakers were sent, and what should be left."""
from dataclasses import dataclass

import numpy as np
from scipy import fft

import noises
from arrays import Audio, Random, gain, log_uniform, unit, white
from cancel import devices
from composer import NOISES, Composer, choose, switch, turns

# At a table, the reference is another talker's microphone.
KINDS = {"loudspeaker": 0.7, "headphones": 0.11, "table": 0.19}
NEAR_SIDES = {"silent": 0.2, "now and then": 0.55, "throughout": 0.25}
FAR_MUSIC, FAR_NOISE, FAR_PAUSES, STEREO, NEAR_MUSIC, NEAR_CLATTER = 0.2, 0.5, 0.4, 0.08, 0.04, 0.15
MOVING, LONG_DELAY, PLUGGED_IN, GAIN_STEP, LEVELLER, OVERLOAD = 0.3, 0.08, 0.05, 0.06, 0.07, 0.08
STEADY_NOISES = {"steady": 0.75, "hum": 0.12, "gusty": 0.13}


@dataclass
class Scene:
    # [microphone, left reference, right reference, near sound, steady noise][sample]
    sounds: Audio
    # For each sample, whether the reference has a way to the microphone and has been heard.
    echoes: Audio


def delayed(x: Audio, seconds: float, rate: int) -> Audio:
    return np.pad(x, (int(seconds * rate), 0))[:len(x)]


def far_side(composer: Composer, random: Random, samples: int, rate: int) -> Audio:
    if random.random() < FAR_MUSIC:
        return composer.music(random, samples, rate)
    x: Audio = composer.talk_in_place(random, samples, rate, 1)[0][0, 0]
    if random.random() < FAR_PAUSES:
        x = x * turns(random, samples, rate)
    if random.random() < FAR_NOISE:
        x = x + composer.noise(random, samples, rate, NOISES) * gain(-random.uniform(8, 50))
    return x


def near_side(composer: Composer, random: Random, samples: int, rate: int, kind: str) -> Audio:
    if kind == "silent":
        return np.zeros(samples, "f4")
    if random.random() < NEAR_MUSIC:
        x = composer.music(random, samples, rate)
    else:
        x = composer.talk_in_place(random, samples, rate, 1)[0][0, 0]
    if kind == "now and then":
        x = x * switch(random, samples, rate, log_uniform(random, 1.2, 6), 0.03)
    if random.random() < NEAR_CLATTER:
        x = x + composer.loud_events(random, samples, rate) * gain(-random.uniform(12, 35))
    return x


def echo_of(random: Random, played: Audio, rate: int) -> Audio:
    """`played` is [channel][sample]."""
    badness = random.choice([0, 1, 2], p=[0.3, 0.5, 0.2])
    nearness_db, moves = random.uniform(0, 14), random.random() < MOVING
    heard = np.zeros(played.shape[1], "f4")
    for channel in played:
        x = devices.with_faults(random, channel, rate, devices.BEFORE_ROOM, badness)
        heard += devices.through_room(random, devices.small_loudspeaker(random, x, rate), rate, nearness_db, moves)
    delay_s = random.uniform(0.3, 1) if random.random() < LONG_DELAY else log_uniform(random, 0.003, 0.3)
    return unit(devices.with_faults(random, delayed(heard, delay_s, rate), rate, devices.AFTER_ROOM, badness))


def bleed_of(random: Random, x: Audio, rate: int, level_db: float) -> Audio:
    heard = devices.through_room(random, x, rate, 0, random.random() < MOVING)
    return delayed(heard, random.uniform(0.001, 0.01), rate) * gain(level_db + random.normal(0, 2))


def microphone_gain(random: Random, heard: Audio, rate: int) -> Audio:
    kind = random.random()
    if kind < GAIN_STEP:
        return devices.stepped(random, np.ones_like(heard), rate)
    if kind < GAIN_STEP + LEVELLER:
        return (devices.compressed(random, heard, rate) + 1e-12) / (heard + 1e-12)
    return np.ones_like(heard)


def draw(composer: Composer, random: Random, samples: int, rate: int) -> Scene:
    kind = choose(random, KINDS)
    fast = int(fft.next_fast_len(samples, real=True))
    channels = 2 if kind == "loudspeaker" and random.random() < STEREO else 1
    played = np.stack([far_side(composer, random, fast, rate) for _ in range(channels)])
    near = near_side(composer, random, fast, rate, choose(random, NEAR_SIDES))
    way: Audio = np.full(fast, kind != "headphones", "f4")
    if kind == "table":
        level_db = -random.uniform(5, 22)
        echo = bleed_of(random, played[0], rate, level_db)
        played += bleed_of(random, near, rate, level_db) + white(random, fast) * gain(-random.uniform(45, 70))
    elif kind == "loudspeaker":
        way = turns(random, fast, rate) if random.random() < PLUGGED_IN else way
        echo = way * echo_of(random, played, rate) * gain(float(np.clip(random.normal(2, 9), -22, 24)))
    else:
        echo = way

    loudest = max(float(echo.std()), 0.5)
    noise = composer.one_noise(random, fast, rate, choose(random, STEADY_NOISES))
    noise = noise + 0.1 * noises.steady(random, fast, rate)
    noise = unit(noise) * (np.sqrt(loudest) * gain(-random.uniform(10, 75)))
    level = microphone_gain(random, echo + near + noise, rate)
    heard = level * (echo + near + noise)
    if kind == "loudspeaker" and random.random() < OVERLOAD:
        limit = max(abs(heard).max() * random.uniform(0.15, 0.7), 0.7 * abs(level * near).max())
        heard = np.clip(heard, -limit, limit)
    scale = gain(-random.uniform(1, 25)) / abs(heard).max()
    played *= gain(-random.uniform(0, 20)) / (abs(played).max() + 1e-9)
    sounds = np.stack([scale * heard, played[0], played[-1], scale * level * near, scale * level * noise])
    has_been_heard = np.maximum.accumulate(abs(echo) > 2 * noise.std())
    return Scene(sounds[:, :samples].astype("f4"), (way * has_been_heard)[:samples])
