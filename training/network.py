"""The network, as common/room/network.cpp runs it. Tensors are [frame][example][...]."""
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

from examples import CELLS, FEATURES

# A patch is 4 cells, seen with 6 more on either side. A band is two patches.
PATCH_CELLS, PATCH_MARGIN, PATCH_WIDTH = 4, 6, 32
PATCHES = CELLS // PATCH_CELLS
BANDS, BAND_WIDTH = PATCHES // 2, 48
WHOLE_WIDTH = 256
LEVELLED_RMS = 1.5
# Cube roots of the gains that remove the room, the noise, and both.
GAINS = 3
# A little over 1, so that a gain of 1 can be reached.
HIGHEST_GAIN = 1.06
# A memory takes in at least this share of each frame, so it spans no more than 4 s.
SLOWEST_PACE = 0.004


class Remember(torch.autograd.Function):
    """memory = memory + pace * (candidate - memory), frame by frame. Autograd's own loop would be far slower."""

    @staticmethod
    def forward(context: Any, gate: Tensor, candidate: Tensor, first: Tensor) -> Tensor:
        opening = gate.float().sigmoid_()
        keep = (1 - opening).mul_(1 - SLOWEST_PACE)
        candidate = candidate.float()
        memory = torch.addcmul(candidate, keep, candidate, value=-1)
        last = first
        for now, kept in zip(memory.unbind(), keep.unbind()):
            last = now.addcmul_(kept, last)
        context.save_for_backward(opening, keep, candidate, memory)
        return memory.to(gate.dtype)

    @staticmethod
    def backward(context: Any, slope: Tensor) -> tuple[Tensor, Tensor, None]:
        opening, keep, candidate, memory = context.saved_tensors
        total = slope.to(torch.float32, copy=True)
        totals, keeps = total.unbind(), keep.unbind()
        for frame in range(len(totals) - 2, -1, -1):
            totals[frame].addcmul_(keeps[frame + 1], totals[frame + 1])
        by_candidate = torch.addcmul(total, keep, total, value=-1)
        # keep * (candidate - last memory) is candidate - memory.
        by_gate = candidate.sub_(memory).mul_(total).mul_(opening)
        return by_gate.to(slope.dtype), by_candidate.to(slope.dtype), None


class Dense(nn.Module):
    """Computes in the precision of its input."""

    def __init__(self, inputs: int, outputs: int, scale: float = 1, biased: bool = False) -> None:
        super().__init__()
        self.weight = nn.Parameter(scale * torch.randn(inputs, outputs) / inputs**0.5)
        self.bias = nn.Parameter(torch.zeros(outputs)) if biased else None

    def forward(self, x: Tensor) -> Tensor:
        y = (x.reshape(-1, x.shape[-1]) @ self.weight.to(x.dtype)).view(*x.shape[:-1], -1)
        return y if self.bias is None else y + self.bias.to(x.dtype)


def levelled(x: Tensor) -> Tensor:
    """The whole spectrum's vector is read at a fixed RMS. Without this, its layers feed each other until they burst."""
    if x.shape[-1] != WHOLE_WIDTH:
        return x
    wide = x.float()
    return (wide * (LEVELLED_RMS * (wide.square().mean(-1, keepdim=True) + 1e-3).rsqrt())).to(x.dtype)


class Recurrent(nn.Module):
    """A gated running mean whose gate depends on the input alone (Feng et al., 2024), and what it adds to x."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.gate = Dense(width, width, 0.5, biased=True)
        self.candidate = Dense(width, width)
        self.direct = Dense(width, width)
        self.out = Dense(width, width, 0.3)
        assert self.gate.bias is not None
        self.gate.bias.data = torch.linspace(-4, 1.5, width)

    def forward(self, x: Tensor, first: Tensor) -> tuple[Tensor, Tensor]:
        x = levelled(x)
        memory = Remember.apply(self.gate(x), self.candidate(x), first)
        return self.out(torch.relu_(self.direct(x) + memory)), memory[-1].detach().float()


def with_future(layer: Recurrent, x: Tensor, offline: int) -> Tensor:
    """Adds what a pass from the last frame to the first finds, to the first `offline` examples."""
    if offline == 0:
        return x
    known, live = x.split([offline, x.shape[1] - offline], 1)
    found, _ = layer(known.flip(0), torch.zeros(known.shape[1:]))
    return torch.cat([known + found.flip(0), live], 1)


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.patch_in = Dense((PATCH_CELLS + 2 * PATCH_MARGIN) * FEATURES, PATCH_WIDTH, 1.4)
        self.place = nn.Parameter(0.1 * torch.randn(PATCHES, PATCH_WIDTH))
        self.band_in = Dense(2 * PATCH_WIDTH, BAND_WIDTH)
        self.band_past = Recurrent(BAND_WIDTH)
        self.band_future = Recurrent(BAND_WIDTH)
        self.whole_in = Dense(BANDS * BAND_WIDTH, WHOLE_WIDTH)
        self.whole_past = Recurrent(WHOLE_WIDTH)
        self.whole_future = Recurrent(WHOLE_WIDTH)
        self.whole_again = Recurrent(WHOLE_WIDTH)
        self.whole_out = Dense(WHOLE_WIDTH, BANDS * BAND_WIDTH, 0.3)
        self.band_again = Recurrent(BAND_WIDTH)
        self.band_out = Dense(BAND_WIDTH, 2 * PATCH_WIDTH, 0.7)
        self.patch_mix = Dense(PATCH_WIDTH, PATCH_WIDTH, 1.4)
        self.patch_out = Dense(PATCH_WIDTH, PATCH_CELLS * GAINS, 0.2, biased=True)
        self.verdict = Dense(WHOLE_WIDTH, 2, 0.1, biased=True)

    @staticmethod
    def blank_memories(examples: int) -> list[Tensor]:
        band, whole = (examples, BANDS, BAND_WIDTH), (examples, WHOLE_WIDTH)
        return [torch.zeros(shape) for shape in (band, whole, whole, band)]

    def forward(self, features: Tensor, memories: list[Tensor], offline: int) -> tuple[Tensor, Tensor]:
        """Gives gains as [frame][example][gain][cell], and the log odds of a room and of music. Updates `memories`."""
        def with_past(layer: Recurrent, x: Tensor, slot: int) -> Tensor:
            found, memories[slot] = layer(x, memories[slot])
            return x + found

        frames, examples = features.shape[:2]
        padded = functional.pad(features.flatten(2), (PATCH_MARGIN * FEATURES, PATCH_MARGIN * FEATURES))
        windows = padded.unfold(2, len(self.patch_in.weight), PATCH_CELLS * FEATURES)
        patches = torch.relu_(self.patch_in(windows) + self.place.to(features.dtype))
        bands = self.band_in(patches.view(frames, examples, BANDS, -1))
        bands = with_future(self.band_future, with_past(self.band_past, bands, 0), offline)
        whole = self.whole_in(bands.flatten(2))
        whole = with_future(self.whole_future, with_past(self.whole_past, whole, 1), offline)
        whole = levelled(with_past(self.whole_again, whole, 2))
        bands = with_past(self.band_again, bands + self.whole_out(whole).view_as(bands), 3)
        patches = torch.relu_(patches + self.band_out(bands).view_as(patches))
        odds = self.patch_out(torch.relu(self.patch_mix(patches))).view(frames, examples, CELLS, GAINS)
        gains = HIGHEST_GAIN * odds.transpose(2, 3).to(torch.float32, memory_format=torch.contiguous_format).sigmoid()
        return gains, self.verdict(whole).float()
