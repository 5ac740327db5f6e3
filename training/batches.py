"""A pool of recent examples on disk, and batches that walk through them chunk by chunk."""
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from arrays import Audio, Random
from examples import CELLS, CHUNK_FRAMES, FEATURES, LABELS, RESIDUAL, ExampleMaker, is_offline

LANES, OFFLINE_LANES = 20, 7
# Making an example costs about as much as learning from it, so each is used several times.
FIRST_EXAMPLES, NEW_EXAMPLES_A_STEP, POOL_SIZE = 1500, 0.5, 3500


@dataclass
class Batch:
    features: Tensor
    magnitudes: Tensor
    labels: Tensor
    # For each lane, whether a new example starts here.
    fresh: Tensor


def bfloat_bits(values: Audio) -> Audio:
    bits: Audio = torch.from_numpy(values).bfloat16().view(torch.int16).numpy()
    return bits


class Pool:
    def __init__(self, folder: Path, maker: ExampleMaker) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        self.maker = maker

    def path(self, number: int) -> Path:
        return self.folder / f"{number}.npy"

    def make(self, number: int) -> None:
        """One row a frame: its features, its magnitudes and the labels, as bfloat16."""
        if self.path(number).exists():
            return
        example = self.maker.make(number)
        frames = len(example.features)
        parts = [example.features, example.magnitudes, example.labels]
        np.save(self.folder / "new.npy", bfloat_bits(np.hstack([part.reshape(frames, -1) for part in parts])))
        (self.folder / "new.npy").rename(self.path(number))
        self.path(number - POOL_SIZE).unlink(missing_ok=True)

    def chunks(self, number: int) -> list[Audio]:
        self.make(number)
        rows = np.load(self.path(number), mmap_mode="r")
        return [rows[start:start + CHUNK_FRAMES] for start in range(0, len(rows), CHUNK_FRAMES)]


def examples_by(step: int) -> range:
    newest = FIRST_EXAMPLES + int(NEW_EXAMPLES_A_STEP * step)
    return range(max(newest - POOL_SIZE + 1, 0), newest)


def batches(pool: Pool, random: Random, numbers: Iterator[range]) -> Iterator[Batch]:
    """The first OFFLINE_LANES lanes hold offline examples. `numbers` gives the examples that each batch may start."""
    lanes: list[list[Audio]] = [[] for _ in range(LANES)]
    for allowed in numbers:
        pool.make(allowed[-1])
        fresh = torch.tensor([not lane for lane in lanes])
        for index, lane in enumerate(lanes):
            while not lane:
                # Newer examples have been used less, so they are drawn more.
                number = allowed[int(len(allowed) * random.random() ** 0.6)]
                if is_offline(number) == (index < OFFLINE_LANES):
                    lane += pool.chunks(number)
        rows = torch.from_numpy(np.stack([lane.pop(0) for lane in lanes], 1)).view(torch.bfloat16)
        features, magnitudes, labels = rows.split([CELLS * FEATURES, (RESIDUAL + 1) * CELLS, LABELS], 2)
        yield Batch(features.unflatten(2, (CELLS, FEATURES)), magnitudes.float().unflatten(2, (-1, CELLS)),
                    labels.float(), fresh)
