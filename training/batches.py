"""A pool of recent examples on disk, and batches that walk through them chunk by chunk."""
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from arrays import Audio, Random
from composer import Composer
from recipe import Recipe

LANES = 16
FIRST_EXAMPLES, POOL_SIZE = 600, 2000


class Pool:
    def __init__(self, recipe: Recipe, work: Path, held_out: bool, seed: int) -> None:
        self.recipe = recipe
        self.folder = work / recipe.name / ("held-out" if held_out else "pool")
        self.folder.mkdir(exist_ok=True)
        self.composer = Composer(work, held_out)
        self.stream = 2 * seed + held_out

    def path(self, number: int) -> Path:
        return self.folder / f"{number}.npy"

    def make(self, number: int) -> None:
        if self.path(number).exists():
            return
        random = np.random.default_rng([number, self.stream])
        rows = self.recipe.make_example(self.composer, random, number)
        # About one scene in ten thousand overflows.
        while not np.isfinite(rows[0]).all():
            rows = self.recipe.make_example(self.composer, random, number)
        unfinished = self.folder / f"{number}.part.npy"
        np.save(unfinished, rows)
        unfinished.rename(self.path(number))

    def chunks(self, number: int) -> list[Audio]:
        self.make(number)
        rows = np.load(self.path(number), mmap_mode="r")
        return list(rows.reshape(-1, self.recipe.chunk_frames, rows.shape[1]))

    def examples_by(self, step: int) -> range:
        newest = FIRST_EXAMPLES + int(self.recipe.new_examples_a_step * step)
        return range(max(newest - POOL_SIZE + 1, 0), newest)


def batches(pool: Pool, random: Random, numbers: Iterator[range]) -> Iterator[tuple[Tensor, Tensor]]:
    """Rows as [frame][lane][value], and for each lane whether a new example starts there.

    `numbers` gives the examples that each batch may start.
    """
    lanes: list[list[Audio]] = [[] for _ in range(LANES)]
    for allowed in numbers:
        pool.path(allowed[0] - 1).unlink(missing_ok=True)
        fresh = torch.tensor([not lane for lane in lanes])
        for index, lane in enumerate(lanes):
            while not lane:
                # Newer examples have been used less, so they are drawn more.
                number = allowed[int(len(allowed) * random.random() ** 0.7)]
                if pool.recipe.fits_lane(number, index):
                    lane += pool.chunks(number)
        yield torch.from_numpy(np.stack([lane.pop(0) for lane in lanes], 1)), fresh
