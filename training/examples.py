"""Examples: scenes as the product's own C++ sees them. Each comes from its number alone."""
import ctypes
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from arrays import Audio
from scenes import Composer, Scene

# As in common/room/cells.hpp, common/room/features.hpp and example.cpp.
CELLS, FEATURES = 160, 8
LABELS = 4
HEARD, WITHOUT_ROOM, WITHOUT_NOISE, WITHOUT_BOTH, DRY, RESIDUAL = range(6)
FRAME_S = 0.032
# The network sees every second frame, 16 ms apart, and is trained on chunks of this many.
CHUNK_FRAMES = 128

RATES = {16000: 0.5, 48000: 0.27, 32000: 0.12, 24000: 0.08, 8000: 0.03}
CHUNKS = {2: 0.22, 3: 0.15, 4: 0.2, 5: 0.18, 7: 0.15, 10: 0.1}


@dataclass
class Example:
    # [frame][cell][feature] and [frame][row][cell]
    features: Audio
    magnitudes: Audio
    # For each frame: whether it is offline, has a room (-1 if unknown), is music, and is free of noise.
    labels: Audio


def is_offline(number: int) -> bool:
    return number % 3 == 0


class ExampleMaker:
    def __init__(self, work: Path, code: Path, held_out: bool) -> None:
        self.composer = Composer(work, held_out)
        self.code = ctypes.CDLL(str(code))
        self.held_out = held_out

    def from_scene(self, scene: Scene, rate: int, frames: int, offline: bool) -> Example:
        features = np.zeros((frames, CELLS, FEATURES), "f4")
        magnitudes = np.zeros((frames, RESIDUAL + 1, CELLS), "f4")
        _, channels, samples = scene.sounds.shape
        self.code.echoform_make_example(scene.sounds.ctypes, samples, channels, rate, offline, features.ctypes,
                                        magnitudes.ctypes)
        # The loss must not depend on level either.
        wanted, heard = (np.mean(np.square(magnitudes[:, row] ** 3)) for row in (WITHOUT_BOTH, HEARD))
        magnitudes /= (wanted + 0.03 * heard + 1e-20) ** (1 / 6)
        room = scene.room[np.arange(frames) * samples // frames]
        labels = np.stack(np.broadcast_arrays(offline, room, scene.is_music, scene.is_quiet), 1).astype("f4")
        return Example(features, magnitudes, labels)

    def make(self, number: int) -> Example:
        random = np.random.default_rng([number, self.held_out])
        rate = int(random.choice(list(RATES), p=list(RATES.values())))
        frames = CHUNK_FRAMES * int(random.choice(list(CHUNKS), p=list(CHUNKS.values())))
        hop = round(FRAME_S * rate) // 4
        scene = self.composer.draw(random, (2 * frames + 3) * hop, rate)
        return self.from_scene(scene, rate, frames, is_offline(number))
