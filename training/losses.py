"""What training makes small."""
import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from examples import CELLS, DRY, HEARD, RESIDUAL, WITHOUT_BOTH, WITHOUT_NOISE, WITHOUT_ROOM

# For the gains that remove the room, the noise, and both.
GAIN_WEIGHTS = (0.5, 0.8, 1.3)
# The cost of taking away some of the voice, against leaving as much of the rest. Higher leaves more noise.
DULLING_COST = 0.75
INTELLIGIBILITY_WEIGHT = 0.05
# Quiet scenes are few, so each counts for more.
QUIET_WEIGHT = 1.3
VERDICT_WEIGHT = 0.008
# Cells above 4 kHz are bands of many bins.
CELL_WEIGHTS = torch.cat([torch.ones(128), torch.full((16,), 2.5), torch.full((16,), 1.5)])

# ESTOI (Jensen and Taal, 2016) compares third-octave envelopes from 150 Hz up, over 384 ms.
EDGES = np.rint(150 * 2 ** ((np.arange(16) - 0.5) / 3) / 31.25)
THIRD_OCTAVES = torch.tensor([[low <= cell < high for low, high in zip(EDGES, EDGES[1:])] for cell in range(CELLS)],
                             dtype=torch.float32)
SEGMENT_FRAMES, SEGMENT_STEP = 24, 8
# A frame 40 dB under the loudest is a pause.
PAUSE_SHARE = 0.01


def envelopes(magnitudes: Tensor) -> Tensor:
    cubed = magnitudes * magnitudes * magnitudes
    return ((cubed * cubed) @ THIRD_OCTAVES + 1e-8).sqrt()


def patterns(bands: Tensor, speaking: Tensor) -> Tensor:
    """[segment][example][band][frame], normalised over the frames that are no pause, and then over the bands."""
    segments = bands.unfold(0, SEGMENT_FRAMES, SEGMENT_STEP).contiguous()
    mean = (segments * speaking).sum(3, keepdim=True) / (speaking.sum(3, keepdim=True) + 1e-6)
    segments = (segments - mean) * speaking
    segments = segments * (segments.square().sum(3, keepdim=True) + 1e-4).rsqrt()
    segments = segments - segments.mean(2, keepdim=True)
    return segments * (segments.square().sum(2, keepdim=True) + 1e-3).rsqrt()


def intelligibility(result: Tensor, dry: Tensor) -> Tensor:
    """Near to ESTOI, for each example."""
    wanted = envelopes(dry)
    loudness = wanted.norm(dim=2, keepdim=True)
    speaking = (loudness > PAUSE_SHARE * loudness.amax(0) + 0.01).float().unfold(0, SEGMENT_FRAMES, SEGMENT_STEP)
    agreement = (patterns(envelopes(result), speaking) * patterns(wanted, speaking)).sum((0, 2, 3))
    return agreement / (speaking.sum((0, 2, 3)) + SEGMENT_FRAMES)


def losses(gains: Tensor, verdicts: Tensor, magnitudes: Tensor, labels: Tensor) -> dict[str, Tensor]:
    _, room, is_music, is_quiet = labels.amax(0).unbind(1)
    room_known = (room >= 0).float()
    is_voice = room_known * (1 - is_music)

    results = gains * magnitudes[:, :, [RESIDUAL, HEARD, RESIDUAL]]
    errors = results - magnitudes[:, :, WITHOUT_ROOM:WITHOUT_BOTH + 1]
    errors = functional.leaky_relu(errors, DULLING_COST**0.5)
    weights = torch.stack([room_known, torch.ones_like(room), room_known], 1) * torch.tensor(GAIN_WEIGHTS)
    by_example = ((errors * errors).sum(0) * CELL_WEIGHTS).mean(2) / len(gains)

    # Where noise is left in, it would hide what the room's gain does for intelligibility.
    without_room, without_noise, without_both = results.unbind(2)
    dry = magnitudes[:, :, DRY]
    quiet = (is_quiet * is_voice).nonzero()[:, 0]
    clarity = (intelligibility(without_both, dry) * is_voice).sum()
    quiet_clarity = intelligibility(without_room[:, quiet], dry[:, quiet]).sum() if len(quiet) else 0

    # A dry, quiet voice is to come through the removal of noise as it is.
    plain = (is_quiet * (room == 0)).nonzero()[:, 0]
    wanted = magnitudes[:, plain, WITHOUT_NOISE]
    plain_clarity = intelligibility(without_noise[:, plain], wanted).sum() if len(plain) else 0

    truths = labels[:, :, 1:3].clamp(min=0)
    surprise = functional.binary_cross_entropy_with_logits(verdicts, truths, reduction="none").mean(0)
    terms = {
        "error": (by_example * weights).sum(1).mean(),
        "clarity": clarity / (is_voice.sum() + 1e-6),
        "verdict": (surprise[:, 0] * room_known + surprise[:, 1]).mean(),
    }
    reward = INTELLIGIBILITY_WEIGHT * (clarity + QUIET_WEIGHT * (quiet_clarity + plain_clarity)) / len(room)
    return {"total": terms["error"] - reward + VERDICT_WEIGHT * terms["verdict"], **terms}
