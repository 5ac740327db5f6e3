"""Draws a recording, and what should be left of it when the room, the noise or both are gone."""
import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from scipy import fft, ndimage

import library
import noises
import rooms
import sounds
from arrays import Audio, Random, colour, gain, log_uniform, unit, wander, white
from sources import CLATTER

# Shares of all scenes. A roomy voice was recorded with a little reverb.
MUSIC, ROOMY_VOICE, NOISE_ALONE = 0.08, 0.24, 0.025
# It teaches the removal of a room only where the added reverb is louder than this, and so drowns its own.
DROWNING_REVERB_DB = -9
# Shares of the scenes with a dry voice.
NO_ROOM, MOVING, TWO_TALKERS = 0.3, 0.5, 0.2
# Of those in a room: the room comes and goes, as when a near and a far talker take turns.
PARTLY_DRY = 0.3
QUIET, STEREO, CODED, CLIPPED = 0.18, 0.12, 0.04, 0.03
WITH_RUMBLE, WITH_OFFSET = 0.25, 0.15
# A quiet scene's faint noise belongs to its voice. Removing that too would only nibble at the voice's faint sounds.
ROOM_TONE_DB = (38, 75)
# Of the noisy scenes.
WITH_LOUD_EVENTS = 0.38
NOISES = {"steady": 0.15, "hum": 0.08, "gusty": 0.07, "grains": 0.18, "ambience": 0.18, "events": 0.12, "babble": 0.18,
          "music": 0.04}
# Anything livelier could be part of the music.
NOISES_UNDER_MUSIC = {"steady": 0.66, "hum": 0.2, "gusty": 0.14}
SYNTHETIC_NOISES = {"steady": noises.steady, "hum": noises.hum, "gusty": noises.gusty, "grains": noises.grains}


@dataclass
class Scene:
    # [heard, without room, without noise, without both, dry][channel][sample]
    sounds: Audio
    # For each sample: from 0 to 1, or -1 throughout if it is not known.
    room: Audio
    is_music: bool
    is_quiet: bool


class Composer:
    def __init__(self, work: Path, held_out: bool) -> None:
        voices = library.load(work, "voices")
        self.dry_voices = [voice for voice in voices if voice.dry and voice.held_out == held_out]
        self.roomy_voices = [voice for voice in voices if not voice.dry]
        self.crowd = self.roomy_voices + self.dry_voices
        self.noises, self.kits, self.songs = (library.load(work, kind) for kind in ("noises", "drums", "music"))
        self.clatter = [family for family in self.noises if family.name.endswith(CLATTER)]

    def talk(self, random: Random, voices: list[library.Family], samples: int, rate: int) -> Audio:
        x = sounds.speech(random, sounds.pick(random, voices), samples, rate)
        if random.random() < TWO_TALKERS:
            other = sounds.speech(random, sounds.pick(random, voices), samples, rate) * gain(random.normal(0, 5))
            turn = switch(random, samples, rate, 3, 0.03)
            x = (1 - turn) * x + turn * other
        # Most recordings start before the talker does, and some have a long pause.
        start = int(rate * random.exponential(0.4) * (random.random() < 0.7))
        x = np.r_[np.zeros(min(start, samples // 3), "f4"), x][:samples]
        if random.random() < 0.1 and samples > 6 * rate:
            first = random.integers(samples // 2)
            paused = (np.arange(samples) > first) & (np.arange(samples) < first + samples // 3)
            x = x * ndimage.uniform_filter1d((~paused).astype("f4"), rate // 20)
        return x

    def one_noise(self, random: Random, samples: int, rate: int, under_music: bool) -> Audio:
        shares = NOISES_UNDER_MUSIC if under_music else NOISES
        kind = random.choice(list(shares), p=list(shares.values()))
        if kind in SYNTHETIC_NOISES:
            return SYNTHETIC_NOISES[kind](random, samples, rate)
        if kind == "ambience":
            speed = log_uniform(random, 0.6, 1.7)
            return sounds.excerpt(random, sounds.pick(random, self.noises), samples, rate, speed)
        if kind == "events":
            return noises.events(random, sounds.pick(random, self.noises), samples, rate)
        if kind == "babble":
            return far_away(random, noises.babble(random, self.crowd, samples, rate), rate)
        return 0.5 * far_away(random, sounds.music(random, self.songs, self.kits, samples, rate), rate)

    def noise(self, random: Random, samples: int, rate: int, under_music: bool) -> Audio:
        x = self.one_noise(random, samples, rate, under_music)
        if random.random() < 0.08:
            x = x * switch(random, samples, rate, 4, 0.1)
        if random.random() < 0.45:
            x = x + gain(random.uniform(-20, 0)) * self.one_noise(random, samples, rate, under_music)
        level = np.float32(x.std())
        if random.random() < 0.3:
            return level * far_away(random, x, rate)
        return level * unit(filtered(x, colour(random, samples // 2 + 1, rate / 2, 3, random.uniform(-2, 1.5))))

    def loud_events(self, random: Random, samples: int, rate: int) -> Audio:
        kind = random.random()
        if kind < 0.33:
            x = noises.bangs(random, samples, rate)
        elif kind < 0.45:
            x = noises.grains(random, samples, rate)
        else:
            x = noises.events(random, sounds.pick(random, self.clatter if kind < 0.8 else self.noises), samples, rate)
        return far_away(random, x, rate) if random.random() < 0.55 else x

    def background(self, random: Random, samples: int, rate: int, is_quiet: bool, under_music: bool) -> Audio:
        """At its level against a foreground of unit RMS."""
        if is_quiet:
            x = np.zeros(samples, "f4")
        elif under_music:
            x = self.noise(random, samples, rate, True) * gain(-random.uniform(10, 34))
        elif random.random() < WITH_LOUD_EVENTS:
            x = self.loud_events(random, samples, rate) * gain(random.uniform(-10, 12))
            x = x + self.noise(random, samples, rate, False) * gain(-random.uniform(15, 50))
        else:
            x = self.noise(random, samples, rate, False) * gain(-float(np.clip(random.normal(11, 8), -5, 34)))
        if random.random() < WITH_RUMBLE:
            x = x + noises.rumble(random, samples, rate) * gain(-random.uniform(10, 45))
        if random.random() < WITH_OFFSET:
            x = x + noises.offset(random, samples, rate) * gain(-random.uniform(8, 35))
        x += white(random, samples) * gain(-random.uniform(60, 100))
        return x

    def draw(self, random: Random, samples: int, rate: int) -> Scene:
        kind = random.random()
        is_music = kind < MUSIC
        is_roomy = MUSIC <= kind < MUSIC + ROOMY_VOICE
        channels = 2 if random.random() < STEREO else 1
        padded = int(fft.next_fast_len(samples + int(rooms.LONGEST_S * rate), real=True))
        fast = int(fft.next_fast_len(samples, real=True))
        if is_music:
            source = sounds.music(random, self.songs, self.kits, fast, rate)
        else:
            voices = self.roomy_voices if is_roomy else self.dry_voices
            source = self.talk(random, voices, fast, rate)
        spectrum = fft.rfft(source[:samples], padded)
        spectrum *= microphone(random, len(spectrum), rate)
        dry = fft.irfft(spectrum, padded)[:samples]

        whole = kept = np.tile(dry, (channels, 1))
        if random.random() > (0.7 if is_music else NO_ROOM):
            whole, kept = in_room(random, spectrum, padded, samples, rate, channels)
            kept = whole if is_music else kept
        reverb_db = 20 * np.log10((whole - kept).std() / (whole.std() + 1e-9) + 1e-6)
        in_its_room = np.ones(samples, "f4")
        if not is_music and not is_roomy and random.random() < PARTLY_DRY:
            in_its_room = switch(random, samples, rate, log_uniform(random, 2.5, 8), 0.1)
            in_its_room = in_its_room if random.random() < 0.65 else 1 - in_its_room
            near = dry * np.float32(gain(random.normal(2, 4))) * (1 - in_its_room)
            whole, kept = near + in_its_room * whole, near + in_its_room * kept
            dry = near + in_its_room * dry
        level = np.float32(1 / (whole.std() + 1e-9))

        is_noise_alone = kind > 1 - NOISE_ALONE
        is_quiet = random.random() < (0.6 if is_music else QUIET) and not is_noise_alone
        noise = self.background(random, fast, rate, is_quiet, is_music)[:samples]
        noise = np.stack([noise, np.roll(noise, samples // 2)][:channels])
        if is_noise_alone:
            level, reverb_db = np.float32(0), -100
        tone = noises.steady(random, fast, rate)[:samples] * gain(-random.uniform(*ROOM_TONE_DB)) * is_quiet
        whole, kept = level * whole + tone, level * kept + tone
        heard = damaged(random, whole + noise, rate)
        all_sounds = np.stack([heard, kept + noise, whole, kept, np.tile(level * dry, (channels, 1))])
        is_unknown = is_noise_alone or (is_roomy and reverb_db < DROWNING_REVERB_DB)
        room = np.full(samples, -1, "f4") if is_unknown else in_its_room * float(np.clip((reverb_db + 28) / 8, 0, 1))
        return Scene((0.05 * all_sounds).astype("f4"), room, is_music, is_quiet)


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
    low_cut_hz = log_uniform(random, 30, 120) if random.random() < 0.85 else log_uniform(random, 120, 400)
    gains /= 1 + np.square(np.float32(low_cut_hz) / hz)
    if random.random() < 0.25:
        gains *= np.clip((np.float32(random.choice([3600, 4000, 5500, 7200, 7800, 8000, 11000])) - hz) / 300, 0, 1)
    return gains


def in_room(random: Random, spectrum: Audio, padded: int, samples: int, rate: int, channels: int) -> Audio:
    """The whole sound and the part to keep. A talker who moves passes between two places."""
    room = rooms.draw_room(random)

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
