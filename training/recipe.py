"""What the trainer needs to know of a network."""
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from torch import Tensor

from arrays import Audio, Random
from composer import Composer

PROOF_RATE = 16000


@dataclass(frozen=True)
class Recipe:
    name: str
    steps: int
    first_network: Callable[[], Any]
    # From an example's number: one row a frame, in whole chunks.
    make_example: Callable[[Composer, Random, int], Audio]
    # Making an example costs more than learning from it, so each is used several times.
    new_examples_a_step: float
    chunk_frames: int
    # Whether the example with this number may run in this lane.
    fits_lane: Callable[[int, int], bool]
    # From the network, rows as [frame][lane][value], and its memories. Training makes the term "total" small.
    losses: Callable[[Any, Tensor, list[Tensor]], dict[str, Tensor]]
    # Channels of sound at PROOF_RATE: an input, and what the network makes of it.
    proof: Callable[[Any], list[Audio]]
