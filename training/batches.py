"""A pool of recent examples on disk, and batches that walk through them chunk by chunk."""
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from arrays import Audio, Random
from examples import CELLS, CHUNK_FRAMES, FEATURES, FILTERED_CELLS, SPECTRA, TAPS, VERDICTS, is_offline, make_example
from scenes import Composer

LANES, OFFLINE_LANES = 16, 5
# Making an example costs about as much as learning from it, so each is used several times.
FIRST_EXAMPLES, NEW_EXAMPLES_A_STEP, POOL_SIZE = 900, 0.6, 2800


@dataclass
class Batch:
    # [frame][lane][cell][feature]
    features: Tensor
    # [spectrum or tap][real or imaginary][frame][lane][cell]
    spectra: Tensor
    taps: Tensor
    # [frame][lane][verdict]
    verdicts: Tensor
    # For each lane, whether a new example starts here.
    fresh: Tensor


class Pool:
    def __init__(self, work: Path, held_out: bool, seed: int) -> None:
        self.folder = work / ("held-out" if held_out else "pool")
        self.folder.mkdir(exist_ok=True)
        self.composer = Composer(work, held_out)
        self.stream = 2 * seed + held_out

    def path(self, number: int) -> Path:
        return self.folder / f"{number}.npy"

    def make(self, number: int) -> None:
        if self.path(number).exists():
            return
        rows = make_example(self.composer, np.random.default_rng([number, self.stream]), is_offline(number))
        unfinished = self.folder / f"{number}.part.npy"
        np.save(unfinished, rows)
        unfinished.rename(self.path(number))

    def chunks(self, number: int) -> list[Audio]:
        self.make(number)
        rows = np.load(self.path(number), mmap_mode="r")
        return [rows[start:start + CHUNK_FRAMES] for start in range(0, len(rows), CHUNK_FRAMES)]


def examples_by(step: int) -> range:
    newest = FIRST_EXAMPLES + int(NEW_EXAMPLES_A_STEP * step)
    return range(max(newest - POOL_SIZE + 1, 0), newest)


def planes(rows: Tensor, cells: int) -> Tensor:
    """Of complex numbers, laid out so that the loss is plain arithmetic on whole planes."""
    return rows.unflatten(2, (-1, 2, cells)).permute(2, 3, 0, 1, 4).contiguous().float()


def batches(pool: Pool, random: Random, numbers: Iterator[range]) -> Iterator[Batch]:
    """The first OFFLINE_LANES lanes hold offline examples. `numbers` gives the examples that each batch may start."""
    lanes: list[list[Audio]] = [[] for _ in range(LANES)]
    for allowed in numbers:
        pool.path(allowed[0] - 1).unlink(missing_ok=True)
        fresh = torch.tensor([not lane for lane in lanes])
        for index, lane in enumerate(lanes):
            while not lane:
                # Newer examples have been used less, so they are drawn more.
                number = allowed[int(len(allowed) * random.random() ** 0.7)]
                if is_offline(number) == (index < OFFLINE_LANES):
                    lane += pool.chunks(number)
        rows = torch.from_numpy(np.stack([lane.pop(0) for lane in lanes], 1))
        widths = [CELLS * FEATURES, SPECTRA * 2 * CELLS, TAPS * 2 * FILTERED_CELLS, VERDICTS]
        features, spectra, taps, verdicts = rows.split(widths, 2)
        yield Batch(features.float().unflatten(2, (CELLS, FEATURES)), planes(spectra, CELLS),
                    planes(taps, FILTERED_CELLS), verdicts.float(), fresh)
