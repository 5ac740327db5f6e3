"""The layers of a network, as common/learned/ runs them. Tensors are [frame][lane][...][channel]."""
import ctypes
from functools import cache
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

from native import native

LEVELLED_RMS = 1.5


@cache
def has_bfloat16() -> bool:
    return "bf16" in Path("/proc/cpuinfo").read_text()


def quick_precision() -> torch.autocast:
    """Runs layers in bfloat16 where the processor can, which is as exact as the weights are stored."""
    return torch.autocast("cpu", torch.bfloat16, has_bfloat16())


def levelled(x: Tensor) -> Tensor:
    """The whole spectrum's vector is read at a fixed RMS. Without this, its layers feed each other until they burst."""
    return x * (LEVELLED_RMS * (x.square().mean(-1, keepdim=True) + 1e-3).rsqrt())


class Dense(nn.Module):
    def __init__(self, inputs: int, outputs: int, scale: float = 1) -> None:
        super().__init__()
        self.weight = nn.Parameter(scale * torch.randn(outputs, inputs) / inputs**0.5)
        self.bias = nn.Parameter(torch.zeros(outputs))

    def forward(self, x: Tensor) -> Tensor:
        return functional.linear(x, self.weight, self.bias)


class Across(Dense):
    """A convolution across frequency. Each place sees `step` rows, and `margin` more on either side."""

    def __init__(self, inputs: int, outputs: int, step: int, margin: int, scale: float = 1) -> None:
        super().__init__(inputs * (step + 2 * margin), outputs, scale)
        self.step, self.margin = step, margin

    def forward(self, x: Tensor) -> Tensor:
        kernel = self.weight.view(len(self.bias), 1, -1, x.shape[-1]).permute(0, 3, 1, 2)
        y = functional.conv2d(x.permute(0, 3, 1, 2), kernel, self.bias, (1, self.step), (0, self.margin))
        return y.permute(0, 2, 3, 1)


def pointers(*tensors: Tensor) -> list[ctypes.c_void_p]:
    assert all(tensor.is_contiguous() for tensor in tensors)
    return [ctypes.c_void_p(tensor.data_ptr()) for tensor in tensors]


class Remember(torch.autograd.Function):
    """The loops of remember.cpp. It leaves the last frame's memory in `memory`."""

    @staticmethod
    def forward(context: Any, parts: Tensor, memory: Tensor) -> Tensor:
        memories, found = torch.empty(len(parts) + 1, *memory.shape), torch.empty(len(parts), *memory.shape)
        memories[0] = memory
        context.shape = len(parts), memory.numel() // memory.shape[-1], memory.shape[-1]
        native().echoform_remember(*context.shape, *pointers(parts, memories, found))
        context.save_for_backward(parts, memories)
        memory.copy_(memories[-1])
        return found

    @staticmethod
    def backward(context: Any, by_found: Tensor) -> tuple[Tensor, None]:
        parts, memories = context.saved_tensors
        by_found, carried, by_parts = by_found.contiguous(), torch.zeros_like(memories[0]), torch.empty_like(parts)
        native().echoform_remember_slopes(*context.shape, *pointers(parts, memories, by_found, carried, by_parts))
        return by_parts, None


class Recurrent(nn.Module):
    """As common/learned/recurrent.hpp. It gives what is to be added to its input."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.parts = Dense(width, 3 * width)
        self.out = Dense(width, width, 0.3)
        # The gates start with memories from one frame to a second long.
        self.parts.bias.data[:width] = torch.linspace(-4, 1.5, width)

    def forward(self, x: Tensor, memory: Tensor) -> Tensor:
        found: Tensor = self.out(Remember.apply(self.parts(x).float(), memory))
        return found

    def from_future(self, x: Tensor) -> Tensor:
        return self.forward(x.flip(0), torch.zeros(x.shape[1:])).flip(0)
