"""A pool of recent examples on disk, and lanes that walk through them chunk by chunk."""
import os
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor

from arrays import Audio, Random
from composer import Composer
from recipe import GROUPS, LANES, Recipe

FIRST_EXAMPLES, POOL_SIZE = 300, 2000
# An example stays on disk for so many steps after its last, since a slow core may still be about to read it.
GRACE_STEPS = 200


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
        rows = self.recipe.make_example(self.composer, random, number % GROUPS)
        # About one scene in ten thousand overflows.
        while not np.isfinite(rows[0]).all():
            rows = self.recipe.make_example(self.composer, random, number % GROUPS)
        unfinished = self.folder / f"{number}.{os.getpid()}.npy"
        np.save(unfinished, rows)
        unfinished.rename(self.path(number))

    def chunks(self, number: int) -> list[Audio]:
        self.make(number)
        rows = np.load(self.path(number), mmap_mode="r")
        return list(rows.reshape(-1, self.recipe.chunk_frames, rows.shape[1]))

    def examples_by(self, step: int) -> range:
        end = FIRST_EXAMPLES + int(self.recipe.new_examples_a_step * step)
        return range(max(end - POOL_SIZE, 0), end)

    def drop_outdated(self, step: int) -> None:
        for number in range(self.examples_by(step - GRACE_STEPS - 1).start, self.examples_by(step - GRACE_STEPS).start):
            self.path(number).unlink(missing_ok=True)


class Lanes:
    """One group of examples that run side by side, with the network's memory of each."""

    def __init__(self, pool: Pool, network: Any, group: int, random: Random) -> None:
        self.pool, self.network, self.group, self.random = pool, network, group, random
        self.memories: list[Tensor] = network.blank_memories(LANES)
        self.waiting: list[list[Audio]] = [[] for _ in range(LANES)]

    def start(self, lane: int, allowed: range) -> None:
        numbers = allowed[(self.group - allowed.start) % GROUPS::GROUPS]
        # Newer examples have been used less, so they are drawn more.
        self.waiting[lane] = self.pool.chunks(numbers[int(len(numbers) * self.random.random() ** 0.7)])
        for memory in self.memories:
            memory[lane] = 0

    def losses(self, allowed: range) -> dict[str, Tensor]:
        """Of each lane's next chunk. A lane whose example has ended starts one of those `allowed`."""
        for lane in range(LANES):
            if not self.waiting[lane]:
                self.start(lane, allowed)
        rows = torch.from_numpy(np.stack([chunks.pop(0) for chunks in self.waiting], 1))
        return self.pool.recipe.losses(self.network, rows, self.memories, self.group)
