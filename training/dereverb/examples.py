"""Examples: scenes as the product's own C++ sees them. Each comes from its number alone."""
from dataclasses import dataclass

import numpy as np
import torch

from arrays import Audio, Random
from composer import Composer
from dereverb.scenes import draw, first_words, switching_on
from native import native

# As in common/removers/dereverb/learned/, and in example.cpp.
CELLS, FILTERED_CELLS, FEATURES, TAPS = 160, 128, 14, 4
CELL_BINS = np.repeat([1, 8, 24], [FILTERED_CELLS, 16, 16]).astype("f4")
HEARD, RESIDUAL, WITHOUT_NOISE, WITHOUT_BOTH = range(4)
SPECTRA = 4
# Whether a frame is talk in a room, and whether it is music.
VERDICTS = 2
# The network sees every second frame, 16 ms apart, and is trained on chunks of this many.
FRAME_STEP, CHUNK_FRAMES = 2, 96

# With the length of a frame at each.
RATES = {(16000, 512): 0.58, (48000, 1536): 0.2, (44100, 1344): 0.12, (24000, 768): 0.07, (8000, 256): 0.03}
CHUNKS = {2: 0.27, 3: 0.27, 4: 0.2, 6: 0.13, 8: 0.08, 12: 0.05}
# Of the shortest examples.
FIRST_WORDS = 0.35
# Where nothing is wanted, what is heard sets the level with this weight.
HEARD_WEIGHT = 0.03


@dataclass
class Example:
    # [frame][cell][feature]
    features: Audio
    # [frame][spectrum or tap][real or imaginary][cell]
    spectra: Audio
    taps: Audio


def is_offline(group: int) -> bool:
    """One group of lanes hears its future, as `clean` does."""
    return group == 0


def hear(sounds: Audio, rate: int, frames: int, offline: bool, step: int = FRAME_STEP) -> Example:
    """`sounds` is as in a Scene, and holds exactly `frames` times `step` frames."""
    shapes = (CELLS, FEATURES), (SPECTRA, 2, CELLS), (TAPS, 2, FILTERED_CELLS)
    parts = [np.zeros((frames, *shape), "f4") for shape in shapes]
    _, channels, samples = sounds.shape
    native().echoform_make_example(sounds.ctypes, samples, channels, rate, offline, step,
                                   *(part.ctypes for part in parts))
    return Example(*parts)


def make_example(composer: Composer, random: Random, group: int) -> Audio:
    """One row a frame: its features, spectra, taps and verdicts."""
    rate, size = list(RATES)[random.choice(len(RATES), p=list(RATES.values()))]
    frames = CHUNK_FRAMES * int(random.choice(list(CHUNKS), p=list(CHUNKS.values())))
    hop = size // 4
    is_opening = frames == CHUNK_FRAMES * min(CHUNKS) and random.random() < FIRST_WORDS
    samples = (FRAME_STEP * frames + 3) * hop
    scene = (first_words if is_opening else draw)(composer, random, samples, rate)
    example = hear(scene.sounds * switching_on(random, samples, rate, hop), rate, frames, is_offline(group))

    # The loss must not depend on level either.
    middles = (FRAME_STEP * np.arange(frames) + 3) * hop
    scale = 1 / scene.level[middles, None, None, None]
    powers = np.square(scale * example.spectra).sum(2) @ CELL_BINS / CELLS
    wanted, heard = powers[:, WITHOUT_BOTH].mean(), np.quantile(powers[:, HEARD], 0.8)
    scale /= np.sqrt(wanted + HEARD_WEIGHT * heard + 1e-20)
    parts = example.features, scale * example.spectra, scale * example.taps, scene.room[middles], scene.music[middles]
    rows = torch.cat([torch.from_numpy(part).reshape(frames, -1) for part in parts], 1)
    halved: Audio = rows.clamp_(-6e4, 6e4).half().numpy()
    return halved
