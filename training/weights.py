"""The file of weights: each layer in the order that Network declares them, as little-endian bfloat16.

A matrix is cut into strips of 32 outputs, padded with zeros, and stored as [strip][input][output]. Its bias follows,
as a matrix with one input. Within a strip, output k stands beside output 16 + k, so that a shift and a mask turn one
load into two vectors of floats.
"""
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from network import Network

STRIP = 32


def tables(network: Network) -> Iterator[Tensor]:
    yield network.place.data
    for layer in network.children():
        yield from (values.data for values in layer.parameters())


def write_weights(network: Network, path: Path) -> None:
    parts = []
    for table in tables(network):
        padded = functional.pad(table, (0, -table.shape[-1] % STRIP))
        parts.append(padded.view(-1, padded.shape[-1] // STRIP, 2, STRIP // 2).permute(1, 0, 3, 2).flatten())
    path.with_suffix(".new").write_bytes(torch.cat(parts).bfloat16().view(torch.int16).numpy().astype("<i2").tobytes())
    path.with_suffix(".new").rename(path)


def read_weights(network: Network, path: Path) -> None:
    values = torch.from_numpy(np.fromfile(path, "<i2")).view(torch.bfloat16).float()
    for table in tables(network):
        outputs = table.shape[-1]
        stride = outputs + -outputs % STRIP
        size = table.numel() // outputs * stride
        padded = values[:size].view(stride // STRIP, -1, STRIP // 2, 2).permute(1, 0, 3, 2).flatten(1)
        table.copy_(padded[:, :outputs].reshape(table.shape))
        values = values[size:]
    if len(values):
        raise ValueError(f"{path} holds the weights of another network")
