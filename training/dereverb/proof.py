"""A sound that the trainer has cleaned, for the tests to compare the product with."""
import numpy as np
import torch
from scipy import signal

import noises
import rooms
from arrays import Audio, in_16_bits, unit
from dereverb.examples import FILTERED_CELLS, FRAME_STEP, HEARD, RESIDUAL, hear
from dereverb.losses import voice_of
from dereverb.network import Network
from sounds import babbling

RATE, SIZE, HOP = 16000, 512, 128
# Few enough for `clean` to hear them all at once.
SAMPLES = 189 * HOP
# The plugin stops learning a room in music, and the trainer does not. So the sound must stay under these log odds.
MOST_MUSIC_ODDS = 1


def noisy_room(seed: int) -> Audio:
    random = np.random.default_rng(seed)
    voice = babbling(random, SAMPLES, RATE, 130)
    response = rooms.response(random, rooms.draw_room(random), RATE)
    heard = unit(signal.fftconvolve(voice, response)[:SAMPLES]) + 0.5 * noises.steady(random, SAMPLES, RATE)
    return in_16_bits(heard)


def cleaned(network: Network, sound: Audio, offline: bool) -> tuple[Audio, bool]:
    """Without room and noise, and whether any of it seemed music. Over 4 kHz the trainer knows only one bin a cell."""
    padded = np.pad(sound, SIZE - HOP).astype("f4")
    frames = (len(padded) - SIZE) // HOP + 1
    example = hear(np.tile(padded, (3, 1, 1)), RATE, frames, offline, step=1)
    # Odd and even frames are two lanes.
    features, spectra, taps = (torch.from_numpy(part).unflatten(0, (-1, FRAME_STEP))
                               for part in (example.features, example.spectra, example.taps))
    spectra, taps = (part.permute(2, 3, 0, 1, 4) for part in (spectra, taps))
    with torch.no_grad():
        outputs, odds = network(features, network.blank_memories(FRAME_STEP), offline)
        heard, residual = ((spectra[row, 0], spectra[row, 1]) for row in (HEARD, RESIDUAL))
        voice = torch.complex(*voice_of(list(outputs), heard, residual, taps)).flatten(0, 1).numpy()

    window = np.sqrt(signal.windows.hann(SIZE, sym=False))
    overlapped = np.zeros(len(padded))
    for frame, spectrum in enumerate(voice[:, :FILTERED_CELLS]):
        overlapped[frame * HOP:frame * HOP + SIZE] += window * np.fft.irfft(spectrum, SIZE) * 2 * HOP / SIZE
    return overlapped[SIZE - HOP:][:len(sound)], bool(odds[..., 1].max() > MOST_MUSIC_ODDS)


def proof(network: Network) -> list[Audio]:
    sound = next(sound for sound in map(noisy_room, range(1, 100)) if not cleaned(network, sound, False)[1])
    return [sound, cleaned(network, sound, False)[0], cleaned(network, sound, True)[0]]
