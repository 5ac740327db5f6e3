"""Puts the parts of a scene together from the library: talk, music and noise, near or in a room."""
from pathlib import Path

import numpy as np
from scipy import fft, ndimage

import library
import noises
import rooms
import sounds
from arrays import Audio, Random, colour, gain, log_uniform, unit, wander
from sources import AMBIENCE, CLATTER, CRIES

# Shares of the talks. In one that is partly dry, a near and a far talker take turns.
NO_ROOM, MOVING, PARTLY_DRY, TWO_TALKERS, WHISPERED = 0.47, 0.4, 0.15, 0.2, 0.02
LATE_START, LONG_PAUSE = 0.12, 0.1
# Most voices end at 8 kHz, and users' do not. So this share of the talkers at a high rate was recorded at one.
WITH_TREBLE, HIGH_RATE = 0.8, 44100
NOISES = {"steady": 0.06, "hum": 0.05, "gusty": 0.04, "grains": 0.04, "birds": 0.03, "motors": 0.04, "alarms": 0.04,
          "rumble": 0.17, "ambience": 0.2, "events": 0.06, "cries": 0.07, "babble": 0.07, "cafe": 0.08, "music": 0.05}
SYNTHETIC_NOISES = {"steady": noises.steady, "hum": noises.hum, "gusty": noises.gusty, "grains": noises.grains,
                    "birds": noises.birds, "motors": noises.motors, "alarms": noises.alarms, "rumble": noises.rumble}
# Of the pieces of music: those that stop and ring out now and then.
RINGING_OUT = 0.25
CAFE_WITH_MUSIC = 0.4
# Against the crowd.
DISHES_DB, PLACE_DB, CAFE_MUSIC_DB = (-18, 0), (-15, 5), (-18, -3)
# Reverb this far under the voice is no room, and this far under it is surely one.
NO_ROOM_DB, SURE_ROOM_DB = -26, -18


def choose(random: Random, shares: dict[str, float]) -> str:
    return str(random.choice(list(shares), p=list(shares.values())))


class Composer:
    def __init__(self, work: Path, held_out: bool) -> None:
        kinds = "voices", "noises", "drums", "music"
        self.voices, self.noises, self.kits, self.songs = (library.load(work, kind, held_out) for kind in kinds)
        self.clatter, self.ambience, self.cries = (
            [family for family in self.noises if family.name.endswith(end)] for end in (CLATTER, AMBIENCE, CRIES))
        self.bright_voices = [voice for voice in self.voices if voice.rate >= HIGH_RATE]

    def talker(self, random: Random, samples: int, rate: int) -> Audio:
        is_bright = rate >= HIGH_RATE and random.random() < WITH_TREBLE
        voice = sounds.pick(random, self.bright_voices if is_bright else self.voices)
        return sounds.speech(random, voice, samples, rate)

    def talk(self, random: Random, samples: int, rate: int) -> Audio:
        x = self.talker(random, samples, rate)
        if random.random() < TWO_TALKERS:
            other = self.talker(random, samples, rate) * gain(random.normal(0, 5))
            turn = switch(random, samples, rate, 3, 0.03)
            x = (1 - turn) * x + turn * other
        if random.random() < WHISPERED:
            x = sounds.whispered(random, x, rate)
        start_s = random.uniform(1, 4) if random.random() < LATE_START else max(random.uniform(-0.4, 1.2), 0)
        x = np.r_[np.zeros(min(int(rate * start_s), samples // 2), "f4"), x][:samples]
        if random.random() < LONG_PAUSE and samples > 6 * rate:
            first = random.integers(samples // 2)
            paused = (np.arange(samples) > first) & (np.arange(samples) < first + samples // 3)
            x = x * ndimage.uniform_filter1d((~paused).astype("f4"), rate // 20)
        return x

    def talk_in_place(self, random: Random, samples: int, rate: int, channels: int) -> tuple[Audio, Audio]:
        """At unit RMS: [as heard, as it is to be kept][channel][sample]. And how surely each sample is in a room."""
        dry = filtered(self.talk(random, samples, rate), microphone(random, samples // 2 + 1, rate))
        both = np.tile(dry, (2, channels, 1))
        room: Audio = np.zeros(samples, "f4")
        if random.random() > NO_ROOM:
            far = in_room(random, dry, rate, channels)
            reverb_db = 20 * np.log10((far[0] - far[1]).std() / (far[0].std() + 1e-9) + 1e-6)
            is_far = turns(random, samples, rate) if random.random() < PARTLY_DRY else np.ones(samples, "f4")
            both = is_far * far + (1 - is_far) * both * gain(random.normal(2, 4))
            room = is_far * float(np.interp(reverb_db, [NO_ROOM_DB, SURE_ROOM_DB], [0, 1]))
        return both / np.float32(both[0].std() + 1e-9), room

    def music(self, random: Random, samples: int, rate: int) -> Audio:
        x = sounds.music(random, self.songs, self.kits, samples, rate)
        x = filtered(x, colour(random, samples // 2 + 1, rate / 2, random.uniform(0, 4), random.normal(0, 1)))
        if random.random() < RINGING_OUT:
            x = x * ringing_out(random, samples, rate)
        return unit(in_room(random, x, rate, 1)[0, 0] if random.random() < 0.3 else x)

    def one_noise(self, random: Random, samples: int, rate: int, kind: str) -> Audio:
        if kind in SYNTHETIC_NOISES:
            # A hum or a rumble can be far louder than the voice, which is still easy to follow.
            is_narrow = kind in ("hum", "rumble")
            return SYNTHETIC_NOISES[kind](random, samples, rate) * gain(random.uniform(0, 12) * is_narrow)
        if kind == "ambience":
            speed = log_uniform(random, 0.6, 1.6)
            x = sounds.excerpt(random, sounds.pick(random, self.ambience), samples, rate, speed)
            return x[::-1] if random.random() < 0.25 else x
        if kind in ("events", "cries"):
            family = sounds.pick(random, self.cries if kind == "cries" else self.noises)
            return noises.events(random, family, samples, rate)
        if kind == "babble":
            return 0.8 * far_away(random, noises.babble(random, self.voices, samples, rate), rate)
        if kind == "cafe":
            return self.cafe(random, samples, rate)
        return 0.5 * self.music(random, samples, rate)

    def cafe(self, random: Random, samples: int, rate: int) -> Audio:
        """A crowd, its dishes, the place's own sound and perhaps music, all in one room."""
        x = noises.babble(random, self.voices, samples, rate)
        x += gain(random.uniform(*DISHES_DB)) * noises.events(random, sounds.pick(random, self.clatter), samples, rate)
        x += gain(random.uniform(*PLACE_DB)) * self.one_noise(random, samples, rate, "ambience")
        if random.random() < CAFE_WITH_MUSIC:
            x += gain(random.uniform(*CAFE_MUSIC_DB)) * sounds.music(random, self.songs, self.kits, samples, rate)
        return far_away(random, x, rate)

    def noise(self, random: Random, samples: int, rate: int, shares: dict[str, float]) -> Audio:
        x = self.one_noise(random, samples, rate, choose(random, shares))
        if random.random() < 0.08:
            x = x * turns(random, samples, rate)
        if random.random() < 0.5:
            x = x + gain(random.uniform(-20, 0)) * self.one_noise(random, samples, rate, choose(random, shares))
        level = np.float32(x.std())
        if random.random() < 0.25:
            return level * far_away(random, x, rate)
        return level * unit(filtered(x, colour(random, samples // 2 + 1, rate / 2, 3, random.uniform(-2.5, 1.5))))

    def loud_events(self, random: Random, samples: int, rate: int) -> Audio:
        kind = random.random()
        if kind < 0.2:
            x = noises.bangs(random, samples, rate)
        elif kind < 0.3:
            x = noises.grains(random, samples, rate)
        else:
            x = noises.events(random, sounds.pick(random, self.clatter if kind < 0.75 else self.noises), samples, rate)
        return far_away(random, x, rate) if random.random() < 0.55 else x


def turns(random: Random, samples: int, rate: int) -> Audio:
    """A gain of 0 or 1, which may start at either, and changes every few seconds."""
    on = switch(random, samples, rate, samples / rate * random.uniform(0.25, 0.6), log_uniform(random, 0.005, 0.5))
    return on if random.random() < 0.5 else 1 - on


def ringing_out(random: Random, samples: int, rate: int) -> Audio:
    """A gain that holds for some seconds, dies away as a last chord does, and starts again."""
    holds_s, rings_s = random.uniform(1, 6), random.uniform(0.7, 3)
    seconds = np.arange(samples, dtype="f4") / rate % (holds_s + rings_s)
    fall = np.float32(np.log(gain(-random.uniform(15, 40))) / rings_s)
    gains: Audio = np.exp(np.maximum(seconds - holds_s, 0) * fall)
    return gains


def filtered(x: Audio, gains: Audio) -> Audio:
    result: Audio = fft.irfft(fft.rfft(x) * gains, len(x))
    return result


def far_away(random: Random, x: Audio, rate: int) -> Audio:
    room = rooms.draw_room(random)
    room.direct_over_reverb_db -= 5
    return unit(filtered(x, fft.rfft(rooms.response(random, room, rate), len(x))))


def switch(random: Random, samples: int, rate: int, mean_s: float, fade_s: float) -> Audio:
    """A gain that goes to 1 and back at random."""
    times = np.cumsum(rate * mean_s * random.uniform(0.4, 1.6, int(3 * samples / (rate * mean_s)) + 2))
    on = np.repeat(np.arange(len(times)) % 2, np.diff(times, prepend=0).astype(int))[:samples]
    faded: Audio = ndimage.uniform_filter1d(on.astype("f4"), int(fade_s * rate))
    return np.clip(faded, 0, 1)


def microphone(random: Random, bins: int, rate: int) -> Audio:
    gains = colour(random, bins, rate / 2, random.uniform(0, 4), random.normal(0, 1))
    hz = np.linspace(1, rate / 2, bins, dtype="f4")
    low_cut_hz = log_uniform(random, 20, 110) if random.random() < 0.85 else log_uniform(random, 120, 400)
    gains /= 1 + np.square(np.float32(low_cut_hz) / hz)
    if random.random() < 0.12:
        gains *= np.clip((np.float32(random.choice([3600, 4000, 5500, 7200, 7800, 8000, 11000])) - hz) / 300, 0, 1)
    return gains


def in_room(random: Random, dry: Audio, rate: int, channels: int) -> Audio:
    """The whole sound and the part to keep. A talker who moves passes between two places."""
    room = rooms.draw_room(random)
    samples = len(dry)
    padded = int(fft.next_fast_len(samples + int(rooms.LONGEST_S * rate), real=True))
    spectrum = fft.rfft(dry, padded)

    def heard_through(response: Audio) -> Audio:
        responses = (response, rooms.kept_part(response, rate))
        return np.stack([fft.irfft(spectrum * fft.rfft(part, padded), padded)[:samples] for part in responses])

    def place(its_room: rooms.Room) -> Audio:
        return np.stack([heard_through(rooms.response(random, its_room, rate)) for _ in range(channels)], 1)

    first = place(room)
    if random.random() > MOVING:
        return first
    if random.random() < 0.5:
        sway = log_uniform(random, 0.1, 0.8) * wander(random, samples, log_uniform(random, 0.4, 3) * samples / rate)
        turn = np.abs(sway) % np.float32(np.pi)
        turn = np.minimum(turn, np.float32(np.pi) - turn)
    else:
        turn = np.float32(np.pi / 2) * switch(random, samples, rate, log_uniform(random, 1, 5), random.uniform(0.1, 1))
        room = rooms.draw_room(random) if random.random() < 0.5 else room
    moved: Audio = np.cos(turn) * first + np.sin(turn) * place(room)
    return moved
