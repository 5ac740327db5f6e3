"""How the network of de-reverb is trained."""
import subprocess
from pathlib import Path

import torch
from torch import Tensor

from dereverb.examples import (CELLS, CHUNK_FRAMES, FEATURES, FILTERED_CELLS, SPECTRA, TAPS, VERDICTS, is_offline,
                               make_example)
from dereverb.losses import Batch, losses
from dereverb.network import Network
from dereverb.proof import proof
from layers import quick_precision
from recipe import Recipe
from weights import read_weights

# Live, music has 0.7 s to be noticed.
EARLY_FRAMES = 44
# To go on from these saves nine hours. That commit holds the recipe that made them.
FIRST_WEIGHTS = "38e3714:common/removers/dereverb/learned/weights.bin"


def first_network() -> Network:
    network = Network()
    read_weights(network, subprocess.check_output(["git", "show", FIRST_WEIGHTS], cwd=Path(__file__).parent))
    return network


def planes(rows: Tensor, cells: int) -> Tensor:
    """Of complex numbers, laid out so that the loss is plain arithmetic on whole planes."""
    return rows.unflatten(2, (-1, 2, cells)).permute(2, 3, 0, 1, 4).contiguous().float()


def early_frames(memories: list[Tensor]) -> Tensor:
    """A lane has just started if its memory is blank."""
    is_cold = (memories[1] == 0).all(1)
    return is_cold & (torch.arange(CHUNK_FRAMES)[:, None] < EARLY_FRAMES)


def run(network: Network, rows: Tensor, memories: list[Tensor], group: int) -> dict[str, Tensor]:
    widths = [CELLS * FEATURES, SPECTRA * 2 * CELLS, TAPS * 2 * FILTERED_CELLS, VERDICTS]
    features, spectra, taps, verdicts = rows.split(widths, 2)
    is_early = early_frames(memories) & (not is_offline(group))
    with quick_precision():
        outputs, odds = network(features.float().unflatten(2, (CELLS, FEATURES)), memories, is_offline(group))
    batch = Batch(planes(spectra, CELLS), planes(taps, FILTERED_CELLS), verdicts.float(), is_early)
    return losses(outputs.float(), odds.float(), batch)


RECIPE = Recipe(name="dereverb", steps=14000, seed=100, pace=0.35, largest_gradient=3, averaged_steps=4000,
                first_network=first_network, make_example=make_example, new_examples_a_step=1.2,
                chunk_frames=CHUNK_FRAMES, losses=run, proof=proof)
