"""What the trainer needs to know of a network."""
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from torch import Tensor

from arrays import Audio, Random
from composer import Composer

PROOF_RATE = 16000
# A step learns from this many groups of lanes in turn. All at once would not fit the processor's cache.
GROUPS, LANES = 3, 5


@dataclass(frozen=True)
class Recipe:
    name: str
    steps: int
    # Draws the scenes. One that the first weights learnt from would show them the same again.
    seed: int
    # Scales the learning rate. Weights that are good already need less.
    pace: float
    # The rare scenes in which a word or a tune is lost have the largest gradients, so a low limit slights them.
    largest_gradient: float
    # The weights that are written are a running mean over about this many steps. What counts as music sways from one
    # step to the next, and a long mean steadies it.
    averaged_steps: int
    first_network: Callable[[], Any]
    # For a group of lanes: one row a frame, in whole chunks.
    make_example: Callable[[Composer, Random, int], Audio]
    # Making an example costs more than learning from it, so each is used several times.
    new_examples_a_step: float
    chunk_frames: int
    # From the network, rows as [frame][lane][value], its memories and the group. Training makes the term "total" small.
    losses: Callable[[Any, Tensor, list[Tensor], int], dict[str, Tensor]]
    # Channels of sound at PROOF_RATE: an input, and what the network makes of it.
    proof: Callable[[Any], list[Audio]]
