"""The file of weights, as common/learned/weights.hpp reads it: each table in the order that the network declares them.

Values are little-endian bfloat16. A layer's outputs are padded with zeros and cut into strips of 16, and its matrix is
stored as [strip][input][output], before its bias. Within a strip, output k stands beside output 8 + k.
"""
from pathlib import Path

import numpy as np
import torch
from torch import nn
from torch.nn import functional

STRIP = 16


def write_weights(network: nn.Module, path: Path) -> None:
    parts = []
    for values in network.parameters():
        table = values.data.view(len(values), -1)
        padded = functional.pad(table, (0, 0, 0, -len(table) % STRIP))
        parts.append(padded.view(-1, 2, STRIP // 2, table.shape[1]).permute(0, 3, 2, 1).flatten())
    path.with_suffix(".new").write_bytes(torch.cat(parts).bfloat16().view(torch.int16).numpy().astype("<i2").tobytes())
    path.with_suffix(".new").rename(path)


def read_weights(network: nn.Module, file: bytes) -> None:
    stored = torch.from_numpy(np.frombuffer(file, "<i2").copy()).view(torch.bfloat16).float()
    tables = [values.data.view(len(values), -1) for values in network.parameters()]
    sizes = [(len(table) + -len(table) % STRIP) * table.shape[1] for table in tables]
    if sum(sizes) != len(stored):
        raise ValueError("the file holds the weights of another network")
    for table, part in zip(tables, stored.split(sizes)):
        padded = part.view(-1, table.shape[1], STRIP // 2, 2).permute(0, 3, 2, 1).flatten(0, 2)
        table.copy_(padded[:len(table)])
