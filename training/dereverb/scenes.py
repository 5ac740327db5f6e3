"""Draws a recording, and what should be left of it when the noise is gone, and the room too."""
import io
from dataclasses import dataclass

import numpy as np
import soundfile
from scipy import fft, signal

import noises
from arrays import Audio, Random, add_at, gain, log_uniform, white
from composer import NOISES, Composer, choose, in_room, turns

# In a programme, music and talk take turns.
KINDS = {"talk": 0.69, "programme": 0.15, "music": 0.07, "noise": 0.09}
# Shares of all scenes.
QUIET, STEREO, CODED, CLIPPED, FADE_IN, LEVEL_STEP = 0.16, 0.05, 0.03, 0.02, 0.08, 0.07
WITH_RUMBLE, WITH_DRIFT, WITH_OFFSET, WITH_BANG, WITH_SHOUT = 0.25, 0.08, 0.05, 0.04, 0.04
# Noise this far under the voice belongs to it, and each dB more of noise is to be turned down by so many. To remove all
# of a faint noise would only nibble at the voice's faint sounds, and leave dead pauses. Rumble is not counted, or kept.
ROOM_TONE_DB, REMOVAL_SLOPE, RUMBLE_HZ = 42, 2.2, 110
QUIET_DB = (36, 70)
# Of the noisy scenes.
WITH_LOUD_EVENTS, WITH_FAINT_NOISE = 0.18, 0.14
# How far noise lies under talk: the mean, the spread and the limits. Then when faint, under music, and alone.
USUAL_SNR_DB, SNR_SPREAD_DB, SNR_LIMITS_DB = 7, 8, (-8, 34)
FAINT_DB, UNDER_MUSIC_DB, ALONE_DB = (20, 40), (12, 36), 10
# Loud events against the talk, and the noise under them.
EVENTS_DB, UNDER_EVENTS_DB = (-15, 10), (8, 45)
# Anything livelier could be part of the music.
NOISES_UNDER_MUSIC = {"steady": 0.7, "hum": 0.16, "gusty": 0.14}
# With nobody talking, a tune or an alarm may be what was recorded.
NOISES_ALONE = {"steady": 0.08, "hum": 0.05, "gusty": 0.06, "grains": 0.05, "birds": 0.03, "motors": 0.05,
                "rumble": 0.04, "alarms": 0.03, "ambience": 0.31, "events": 0.06, "cries": 0.1, "babble": 0.05,
                "cafe": 0.09}
FAINT_RUMBLE_DB = (14, 50)
# Of all recordings: those that a codec or an editor has faded in, and those that open with a muted microphone.
SOFT_START, MUTED_START = 0.25, 0.12
UNKNOWN = -1


@dataclass
class Scene:
    # [heard, without noise, without room and noise][channel][sample]
    sounds: Audio
    # For each sample: whether it is talk in a room, and whether it is music, from 0 to 1 or UNKNOWN.
    room: Audio
    music: Audio
    # For each sample, the gain that a fade or a change of level has put on all the sounds.
    level: Audio


def background(composer: Composer, random: Random, samples: int, rate: int, kind: str) -> Audio:
    """At its level against a foreground of unit RMS."""
    if kind in ("music", "programme"):
        return composer.noise(random, samples, rate, NOISES_UNDER_MUSIC) * gain(-random.uniform(*UNDER_MUSIC_DB))
    if kind == "noise":
        return composer.noise(random, samples, rate, NOISES_ALONE) * gain(-ALONE_DB)
    usual_db = float(np.clip(random.normal(USUAL_SNR_DB, SNR_SPREAD_DB), *SNR_LIMITS_DB))
    snr_db = random.uniform(*FAINT_DB) if random.random() < WITH_FAINT_NOISE else usual_db
    return composer.noise(random, samples, rate, NOISES) * gain(-snr_db)


def room_tone(noise: Audio, rate: int) -> Audio:
    """What is to be left of a noise."""
    above_rumble = signal.butter(2, RUMBLE_HZ, "high", fs=rate, output="sos").astype("f4")
    tone: Audio = signal.sosfiltfilt(above_rumble, noise.astype("f4"))
    excess = max(float(tone.std()) / gain(-ROOM_TONE_DB), 1)
    return tone / np.float32(excess**REMOVAL_SLOPE)


def draw(composer: Composer, random: Random, samples: int, rate: int) -> Scene:
    kind = choose(random, KINDS)
    channels = 2 if random.random() < STEREO else 1
    fast = int(fft.next_fast_len(samples, real=True))
    wanted: Audio = np.zeros((2, channels, fast), "f4")
    room: Audio = np.full(fast, UNKNOWN, "f4")
    if kind in ("talk", "programme"):
        wanted, room = composer.talk_in_place(random, fast, rate, channels)
        if random.random() < WITH_SHOUT:
            wanted *= shout(random, fast, rate)

    is_quiet = random.random() < {"music": 0.6, "noise": 0}.get(kind, QUIET)
    has_events = kind == "talk" and not is_quiet and random.random() < WITH_LOUD_EVENTS
    if is_quiet:
        noise = noises.steady(random, fast, rate) * gain(-random.uniform(*QUIET_DB))
    elif has_events:
        noise = composer.noise(random, fast, rate, NOISES) * gain(-random.uniform(*UNDER_EVENTS_DB))
    else:
        noise = background(composer, random, fast, rate, kind)
    noise = noise + faults(random, fast, rate)
    tone = room_tone(noise, rate) * (kind != "noise")
    noise = noise - tone
    wanted += tone
    if has_events:
        noise += composer.loud_events(random, fast, rate) * gain(random.uniform(*EVENTS_DB))
    if random.random() < WITH_BANG:
        add_at(noise, int(random.integers(fast - rate)), bang(random, rate))

    music: Audio = np.full(fast, kind == "music", "f4")
    if kind == "programme":
        music = turns(random, fast, rate)
        # A jingle is mostly edited in, and then has none of the talk's noise.
        noise = noise * (1 - music * (random.random() < 0.7))
    if music.any():
        wanted = (1 - music) * wanted + music * composer.music(random, fast, rate) * gain(random.normal(0, 4))
        room = (1 - music) * np.maximum(room, 0)

    heard = damaged(random, wanted[0] + np.stack([noise, np.roll(noise, fast // 2)][:channels]), rate)
    level = changing_level(random, fast, rate)
    all_sounds = 0.05 * level * np.stack([heard, *wanted])
    all_sounds[0] += 0.05 * random.uniform(-8, 8) * (random.random() < WITH_OFFSET)
    return Scene(all_sounds[:, :, :samples].astype("f4"), room[:samples], music[:samples], level[:samples])


def first_words(composer: Composer, random: Random, samples: int, rate: int) -> Scene:
    """Talk in a quiet room, almost from the start. Without enough of these, a first word passes for noise."""
    fast = int(fft.next_fast_len(samples + rate, real=True))
    wanted, room = composer.talk_in_place(random, fast, rate, 1)
    while room.min() < 1:
        wanted, room = composer.talk_in_place(random, fast, rate, 1)
    # A rumble rings in the room as well.
    wanted += in_room(random, noises.rumble(random, fast, rate), rate, 1) * gain(-random.uniform(*FAINT_RUMBLE_DB))
    onset = int(np.argmax(abs(wanted[0, 0]) > 1))
    start = int(np.clip(onset - rate * random.uniform(0.05, 0.4), 0, rate))
    hiss = noises.steady(random, fast, rate) * gain(-random.uniform(*QUIET_DB))
    heard = wanted[0] + hiss
    wanted += room_tone(hiss, rate)
    sounds = 0.05 * np.stack([heard, *wanted])[:, :, start:start + samples]
    return Scene(sounds.astype("f4"), room[:samples], np.zeros(samples, "f4"), np.ones(samples, "f4"))


def switching_on(random: Random, samples: int, rate: int, hop: int) -> Audio:
    """A gain for all of a scene's sounds. The product's first frames are mostly empty, so even a fan has an onset."""
    seconds = np.arange(samples, dtype="f4") / rate - random.uniform(2.5, 4.5) * hop / rate
    muted_s = log_uniform(random, 0.02, 0.8) if random.random() < MUTED_START else 0
    fade_s = log_uniform(random, 0.002, 0.15) if random.random() < SOFT_START else 1 / rate
    muted_gain = gain(-random.uniform(25, 90))
    gains: Audio = (seconds > 0) * np.clip((seconds - muted_s) / fade_s, muted_gain, 1)
    return gains


def faults(random: Random, samples: int, rate: int) -> Audio:
    """What even a quiet recording may suffer from."""
    x = white(random, samples) * gain(-random.uniform(60, 100))
    if random.random() < WITH_RUMBLE:
        x += noises.rumble(random, samples, rate) * gain(-random.uniform(10, 45))
    if random.random() < WITH_DRIFT:
        x += noises.drift(random, samples, rate) * gain(-random.uniform(10, 35))
    return x


def bang(random: Random, rate: int) -> Audio:
    decay = np.exp(np.arange(rate) / (-rate * log_uniform(random, 0.02, 0.1)))
    blow: Audio = noises.steady(random, rate, rate) * decay * gain(random.uniform(10, 30))
    return blow


def shout(random: Random, samples: int, rate: int) -> Audio:
    """A gain that raises a word or two."""
    length = int(rate * random.uniform(0.3, 1.2))
    gains = np.ones(samples, "f4")
    add_at(gains, int(random.integers(samples - length)), gain(random.uniform(8, 26)) * signal.windows.tukey(length))
    return gains


def changing_level(random: Random, samples: int, rate: int) -> Audio:
    seconds = np.arange(samples, dtype="f4") / rate
    kind = random.random()
    if kind < FADE_IN:
        return np.clip(seconds / random.uniform(0.5, 3), 0.03, 1) ** random.uniform(1, 4)
    if kind < FADE_IN + LEVEL_STEP:
        stepped: Audio = np.exp(turns(random, samples, rate) * np.float32(np.log(gain(-random.uniform(8, 28)))))
        return stepped
    return np.ones(samples, "f4")


def damaged(random: Random, x: Audio, rate: int) -> Audio:
    if random.random() < CLIPPED:
        limit = abs(x).max() * random.uniform(0.4, 0.9)
        return np.clip(x, -limit, limit)
    if random.random() < CODED:
        peak = 2 * abs(x).max()
        stream = io.BytesIO()
        codec = "OPUS" if rate in (8000, 16000, 48000) else "VORBIS"
        with soundfile.SoundFile(stream, "w", rate, len(x), codec, format="OGG") as file:
            for start in range(0, x.shape[1], 4096):
                file.write(x.T[start:start + 4096] / peak)
        stream.seek(0)
        decoded: Audio = soundfile.read(stream, dtype="float32", always_2d=True)[0].T * peak
        return decoded if decoded.shape == x.shape else x
    return x
