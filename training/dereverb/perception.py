"""Measures of how a result sounds. Each compares its powers with the wanted ones, both as [frame][lane][cell]."""
import numpy as np
import torch
from torch import Tensor

from dereverb.examples import CELL_BINS, CELLS

BIN_HZ = 31.25
BIN_SHARES = torch.from_numpy(CELL_BINS / CELLS)

# ESTOI (Jensen and Taal, 2016) compares third-octave envelopes from 150 Hz up, over 384 ms.
EDGES = np.rint(150 * 2 ** ((np.arange(16) - 0.5) / 3) / BIN_HZ)
THIRD_OCTAVES = torch.tensor([[low <= cell < high for low, high in zip(EDGES, EDGES[1:])] for cell in range(CELLS)],
                             dtype=torch.float32)
SEGMENT_FRAMES, SEGMENT_STEP = 24, 8
# A frame 40 dB under the loudest is a pause.
PAUSE_SHARE = 0.01

# A frame may be this factor too faint before its word counts as lost.
HARMLESS_SHORTFALL, LEAST_WORD_POWER = 8, 0.03

# Loudness is heard in critical bands, up to 8 kHz here, and grows as this power of their energy (Zwicker).
LOUDNESS_POWER, THRESHOLD_OF_HEARING = 0.23, 1e-6
CELL_BARKS = 6 * np.arcsinh((np.cumsum(CELL_BINS) - CELL_BINS / 2) * BIN_HZ / 600)
BAND_BARKS, BAND_REACH = np.linspace(1.4, 19.2, 32), 0.7
BAND_SHAPES = np.maximum(1 - abs(CELL_BARKS[:, None] - BAND_BARKS) / BAND_REACH, 0)
CRITICAL_BANDS = torch.from_numpy(BAND_SHAPES).float() * BIN_SHARES[:, None]
# A band's sound masks this share of a difference, and what is added annoys more than what is missing, as PESQ has it.
MASKED_SHARE, ADDED_WEIGHT, MOST_ADDED = 0.25, 0.3, 12
# Beyond this, a frame is bad anyway.
GROSS_DISTURBANCE = 0.1
# The power of a frame in which nothing is heard, beside the voice's mean.
SILENCE = 3e-6


def patterns(bands: Tensor, speaking: Tensor) -> Tensor:
    """[segment][lane][band][frame], normalised over the frames that are no pause, and then over the bands."""
    segments = bands.unfold(0, SEGMENT_FRAMES, SEGMENT_STEP).contiguous()
    mean = (segments * speaking).sum(3, keepdim=True) / (speaking.sum(3, keepdim=True) + 1e-6)
    segments = (segments - mean) * speaking
    segments = segments * (segments.square().sum(3, keepdim=True) + 1e-4).rsqrt()
    segments = segments - segments.mean(2, keepdim=True)
    return segments * (segments.square().sum(2, keepdim=True) + 1e-3).rsqrt()


def intelligibility(result_powers: Tensor, wanted_powers: Tensor) -> Tensor:
    """Near to ESTOI."""
    result, wanted = ((powers @ THIRD_OCTAVES + 1e-8).sqrt() for powers in (result_powers, wanted_powers))
    loudness = wanted.norm(dim=2, keepdim=True)
    speaking = (loudness > PAUSE_SHARE * loudness.amax(0) + 0.1).float().unfold(0, SEGMENT_FRAMES, SEGMENT_STEP)
    return (patterns(result, speaking) * patterns(wanted, speaking)).sum() / (speaking.sum() + SEGMENT_FRAMES)


def lost_words(result_powers: Tensor, wanted_powers: Tensor) -> Tensor:
    """In nats: how far each frame of speech falls short, beyond what is harmless."""
    result, wanted = (powers @ BIN_SHARES for powers in (result_powers, wanted_powers))
    shortfall = (wanted / (HARMLESS_SHORTFALL * result + 1e-6) + 1e-6).log().relu()
    return shortfall * (wanted > LEAST_WORD_POWER)


def disturbance(result_powers: Tensor, wanted_powers: Tensor) -> Tensor:
    """Of each frame's loudness. Unlike a squared error, it still counts a faint noise that nothing masks."""
    result, wanted = (powers @ CRITICAL_BANDS + THRESHOLD_OF_HEARING for powers in (result_powers, wanted_powers))
    ours, theirs = result**LOUDNESS_POWER, wanted**LOUDNESS_POWER
    heard = ((ours - theirs).abs() - MASKED_SHARE * torch.minimum(ours, theirs).detach()).relu()
    added = (result / wanted - 1).clamp(0, MOST_ADDED).detach()
    both = (heard.square().mean(2) + 1e-7).sqrt() + ADDED_WEIGHT * (added * heard).mean(2)
    return GROSS_DISTURBANCE * (both / GROSS_DISTURBANCE).log1p()


def left_in_pauses(ours: Tensor, theirs: Tensor) -> Tensor:
    """In dB over silence, since even a faint hiss is heard where nothing covers it."""
    is_pause = theirs @ BIN_SHARES < SILENCE
    return is_pause * 10 * (1 + ours @ BIN_SHARES / SILENCE).log10()
