"""Starts a network from the weights of release 1.0, which saves about ten hours of a core.

That network had the same middle, without `Neighbours`. It read 8 of the features, and gave each cell three real gains.
"""
import subprocess
from pathlib import Path

import torch
from torch import Tensor

from dereverb.examples import FEATURES, VERDICTS
from layers import Dense, Recurrent
from dereverb.network import (CELL_WIDTH, GAIN, NOISE_SHARE, PATCH_CELLS, PATCH_WIDTH, PATCHES, ROOM_SHARE, Neighbours,
                              Network)

RELEASED_WEIGHTS = "df474a8:common/room/weights.bin"
# Where its features are now, and what its gains have become.
FEATURE_PLACES = [0, 1, 2, 3, 4, 13, 8, 9]
OUTPUT_PLACES = [NOISE_SHARE, ROOM_SHARE, GAIN]
# The old odds are carried at this scale, so that they do not outweigh the cells' new channels.
ODDS_SCALE = 0.5


class ReleasedWeights:
    """Matrices of bfloat16 in strips of 32 outputs, where output k stands beside output 16 + k."""

    def __init__(self) -> None:
        stored = subprocess.check_output(["git", "show", RELEASED_WEIGHTS], cwd=Path(__file__).parent)
        self.values = torch.frombuffer(bytearray(stored), dtype=torch.bfloat16).float()

    def take(self, outputs: int, inputs: int) -> Tensor:
        size = (outputs + -outputs % 32) * inputs
        strips, self.values = self.values[:size].view(-1, inputs, 16, 2), self.values[size:]
        return strips.permute(0, 3, 2, 1).reshape(-1, inputs)[:outputs]

    def fill(self, layer: Dense | Recurrent) -> None:
        if isinstance(layer, Dense):
            layer.weight.copy_(self.take(*layer.weight.shape))
            return
        width = len(layer.out.bias)
        gate, layer.parts.bias[:width] = self.take(width, width), self.take(width, 1)[:, 0]
        layer.parts.weight.copy_(torch.cat([gate, self.take(width, width), self.take(width, width)]))
        self.fill(layer.out)


def inherit(network: Network) -> None:
    old = ReleasedWeights()
    with torch.no_grad():
        network.place.copy_(old.take(PATCH_WIDTH, PATCHES).T.flatten())
        window = network.patch_in.weight.zero_().view(PATCH_WIDTH, -1, FEATURES)
        window[:, :, FEATURE_PLACES] = old.take(PATCH_WIDTH, window.shape[1] * 8).view(PATCH_WIDTH, -1, 8)
        layers = list(network.children())
        for layer in layers[layers.index(network.band_in):layers.index(network.patch_mix)]:
            if not isinstance(layer, Neighbours):
                old.fill(layer)
        network.patch_mix.weight.zero_().view(PATCH_WIDTH, 3, -1)[:, 1] = old.take(PATCH_WIDTH, PATCH_WIDTH)

        # Each of the old odds passes a cell's rectifier in two channels: one for each sign.
        odds = old.take(PATCH_CELLS * 3, PATCH_WIDTH), old.take(PATCH_CELLS * 3, 1)
        for values, old_values in zip(network.patch_out.parameters(), odds):
            scaled = ODDS_SCALE * old_values.view(PATCH_CELLS, 3, -1)
            values.view(PATCH_CELLS, CELL_WIDTH, -1)[:, :6] = torch.cat([scaled, -scaled], 1)
        network.cell_in.weight[:6] = 0
        network.cell_out.weight[:, :6] = 0
        network.cell_out.weight[2 * OUTPUT_PLACES, range(6)] = torch.tensor([1, 1, 1, -1, -1, -1]) / ODDS_SCALE
        network.verdict.weight.copy_(old.take(*network.verdict.weight.shape))
        network.verdict.bias.copy_(old.take(VERDICTS, 1)[:, 0])
