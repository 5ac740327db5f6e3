"""Puts trained weights into the product, with a sound that the trainer has cleaned, for the tests to compare with."""
import argparse
import shutil
from pathlib import Path

import numpy as np
import soundfile
import torch
from scipy import signal

import noises
import rooms
from arrays import Audio, unit, wander
from examples import FILTERED_CELLS, FRAME_STEP, HEARD, RESIDUAL, hear
from losses import voice_of
from network import Network
from weights import read_weights

ROOT = Path(__file__).resolve().parents[1]
RATE, SIZE, HOP = 16000, 512, 128
# Few enough for `clean` to hear them all at once.
SAMPLES = 189 * HOP


def babbling() -> Audio:
    """Syllables of a buzz, in a room with a fan. It is made from nothing, as no recording may be kept in the source."""
    random = np.random.default_rng(1)
    hz = 130 * np.exp(0.2 * wander(random, SAMPLES, 8))
    pulses = np.diff(np.floor(np.cumsum(hz) / RATE), prepend=0)
    syllables = []
    for syllable in np.array_split(signal.lfilter([1, -1], [1, -1.8, 0.81], pulses), 6):
        for low_hz, high_hz in ((300, 800), (1000, 2200), (2400, 3200)):
            resonance = signal.iirpeak(random.uniform(low_hz, high_hz), 7, RATE)
            syllable = syllable + 6 * signal.lfilter(*resonance, syllable)
        syllables.append(syllable * np.hanning(len(syllable)) ** 3)
    response = rooms.response(random, rooms.draw_room(random), RATE)
    heard = unit(signal.fftconvolve(np.concatenate(syllables), response)[:SAMPLES])
    heard += 0.3 * noises.steady(random, SAMPLES, RATE)
    rounded: Audio = np.rint(2**14 * heard / abs(heard).max()) / 2**15
    return rounded


def cleaned(network: Network, sound: Audio, offline: bool) -> Audio:
    """Without room and noise, up to 4 kHz. Above that, the trainer knows only one bin of each cell."""
    padded = np.pad(sound, SIZE - HOP).astype("f4")
    frames = (len(padded) - SIZE) // HOP + 1
    example = hear(np.tile(padded, (3, 1, 1)), RATE, frames, offline, step=1)
    # Odd and even frames are two lanes.
    features, spectra, taps = (torch.from_numpy(part).unflatten(0, (-1, FRAME_STEP))
                               for part in (example.features, example.spectra, example.taps))
    spectra, taps = (part.permute(2, 3, 0, 1, 4) for part in (spectra, taps))
    with torch.no_grad():
        outputs, _ = network(features, network.blank_memories(FRAME_STEP), FRAME_STEP * offline)
        heard, residual = ((spectra[row, 0], spectra[row, 1]) for row in (HEARD, RESIDUAL))
        voice = torch.complex(*voice_of(list(outputs), heard, residual, taps)).flatten(0, 1).numpy()

    window = np.sqrt(signal.windows.hann(SIZE, sym=False))
    overlapped = np.zeros(len(padded))
    for frame, spectrum in enumerate(voice[:, :FILTERED_CELLS]):
        overlapped[frame * HOP:frame * HOP + SIZE] += window * np.fft.irfft(spectrum, SIZE) * 2 * HOP / SIZE
    return overlapped[SIZE - HOP:][:len(sound)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path, help="the folder that train.py wrote weights.bin to")
    weights = ROOT / "common/removers/dereverb/learned/weights.bin"
    shutil.copyfile(parser.parse_args().work / "weights.bin", weights)
    network = Network()
    read_weights(network, weights)
    sound = babbling()
    channels = sound, cleaned(network, sound, False), cleaned(network, sound, True)
    samples = np.rint(2**15 * np.stack(channels, 1)).astype("i2")
    soundfile.write(ROOT / "tests/common/room_network_example.flac", samples, RATE)


if __name__ == "__main__":
    main()
