"""What training makes small. A complex number is a pair of planes, each [frame][lane][cell]."""
from dataclasses import dataclass

import torch
from torch import Tensor
from torch.nn import functional

from dereverb.examples import CELLS, FILTERED_CELLS, HEARD, RESIDUAL, WITHOUT_BOTH, WITHOUT_NOISE
from dereverb.network import FIRST_WEIGHT, GAIN, NOISE_SHARE, RESTORED, ROOM_SHARE
from dereverb.perception import BIN_SHARES, disturbance, intelligibility, left_in_pauses, lost_words

Complex = tuple[Tensor, Tensor]

# A little over 1, so that a gain of 1 can be reached.
HIGHEST_ROOT_GAIN = 1.06
# Magnitudes are compared at this power, which is near to loudness.
COMPRESSION = 0.3
# The share of the error that counts phase too. More leaves less noise between harmonics, and a duller voice.
PHASE_SHARE = 0.55
# Beside the result without room and noise: the one that keeps the noise, as users get by default, and the other.
WITH_NOISE_WEIGHT, WITH_ROOM_WEIGHT = 0.8, 0.25
# To leave some noise is a small fault beside deleting a tune that sounds like it.
MUSIC_WEIGHT = 2
# Live, a street cannot be told from music at once. Kept for safety's sake, it would open every noisy recording.
UNNOTICED_MUSIC_WEIGHT = 0.1
SNR_WEIGHT, INTELLIGIBILITY_WEIGHT, DISTURBANCE_WEIGHT, VERDICT_WEIGHT = 0.008, 0.2, 1.3, 0.012
# A lane counts by the root of its error, so that hopeless scenes do not drown those where little is left to mend.
TYPICAL_ERROR, NEGLIGIBLE_ERROR = 0.04, 0.004
# Least error alone mutes what is only probably noise, and a lost word is worse than a noisy one.
LOST_WEIGHT = 0.2
PAUSE_WEIGHT = 0.001
# Errors this far under an example's level gain nothing in SNR.
LEAST_ERROR = 0.002
# Cells above 4 kHz stand for many bins.
CELL_WEIGHTS = torch.tensor([1] * FILTERED_CELLS + [3.5] * 16 + [3] * 16)


@dataclass
class Batch:
    # [spectrum or tap][real or imaginary][frame][lane][cell]
    spectra: Tensor
    taps: Tensor
    # [frame][lane][verdict]
    verdicts: Tensor
    # [frame][lane]: whether it is live, and has only just started.
    is_early: Tensor


def power(z: Complex) -> Tensor:
    return z[0] * z[0] + z[1] * z[1]


def plus(a: Complex, b: Complex, share: Tensor | float) -> Complex:
    return a[0] + share * b[0], a[1] + share * b[1]


def error(result: Complex, wanted: Complex) -> Tensor:
    """Of the compressed magnitudes, and of the compressed complex values (Braun and Tashev, 2021)."""
    powers = power(result) + 1e-9, power(wanted) + 1e-9
    ours, theirs = (torch.exp(COMPRESSION / 2 * torch.log(each)) for each in powers)
    cosine = (result[0] * wanted[0] + result[1] * wanted[1] + 1e-9) * (powers[0] * powers[1]).rsqrt()
    return (CELL_WEIGHTS * ((ours - theirs) ** 2 + 2 * PHASE_SHARE * ours * theirs * (1 - cosine))).sum(2)


def lane_by_lane(errors: Tensor) -> Tensor:
    """Of [frame][lane]. Near TYPICAL_ERROR it grows as their mean does."""
    return 2 * (TYPICAL_ERROR * (errors.mean(0) / CELLS + NEGLIGIBLE_ERROR)).sqrt().mean()


def voice_of(outputs: list[Tensor], heard: Complex, residual: Complex, taps: Tensor) -> Complex:
    """As common/removers/dereverb/learned/estimate.hpp has it."""
    real = imaginary = torch.zeros(())
    for tap, a, b in zip(taps, outputs[FIRST_WEIGHT::2], outputs[FIRST_WEIGHT + 1::2]):
        real = real + a[..., :FILTERED_CELLS] * tap[0] - b[..., :FILTERED_CELLS] * tap[1]
        imaginary = imaginary + a[..., :FILTERED_CELLS] * tap[1] + b[..., :FILTERED_CELLS] * tap[0]
    gain = (HIGHEST_ROOT_GAIN * outputs[GAIN].sigmoid()) ** 3
    added = [functional.pad(part, (0, CELLS - FILTERED_CELLS)) for part in (real, imaginary)]
    base = plus(residual, plus(heard, residual, -1), outputs[RESTORED].sigmoid())
    return gain * (base[0] + added[0]), gain * (base[1] + added[1])


def compare(outputs: list[Tensor], spectra: Tensor, taps: Tensor) -> tuple[Tensor, ...]:
    heard, residual, without_noise, wanted = (
        (spectra[row, 0], spectra[row, 1]) for row in (HEARD, RESIDUAL, WITHOUT_NOISE, WITHOUT_BOTH))
    voice = voice_of(outputs, heard, residual, taps)
    rest = plus(heard, voice, -1)
    without_room = plus(wanted, plus(heard, without_noise, -1), 1)
    by_default = plus(voice, rest, outputs[NOISE_SHARE].sigmoid())
    with_noise = error(by_default, without_room)
    with_room = error(plus(voice, rest, outputs[ROOM_SHARE].sigmoid()), without_noise)
    misses = power(plus(voice, wanted, -1)), power(plus(by_default, without_room, -1))
    wrong = torch.stack([(miss * BIN_SHARES).sum(2) for miss in misses])
    return error(voice, wanted), with_noise, with_room, wrong, power(voice), power(wanted)


compiled_compare = torch.compile(compare, dynamic=False)


def losses(outputs: Tensor, verdicts: Tensor, batch: Batch) -> dict[str, Tensor]:
    both, with_noise, with_room, wrong, *powers = compiled_compare(list(outputs.unbind()), batch.spectra, batch.taps)
    surprise = functional.binary_cross_entropy_with_logits(verdicts, batch.verdicts.clamp(min=0), reduction="none")
    music = batch.verdicts[:, :, 1]
    counted = 1 - (1 - UNNOTICED_MUSIC_WEIGHT) * music * batch.is_early
    weights = counted * (1 + (MUSIC_WEIGHT - 1) * music)
    terms = {
        "error": (weights * both).mean() / CELLS,
        "partial": (with_noise + with_room).mean() / CELLS,
        "lost": (weights * lost_words(*powers)).mean(),
        "pauses": left_in_pauses(*powers).mean(),
        "disturbance": ((weights * disturbance(*powers).square()).mean(0) + 1e-5).sqrt().mean(),
        "snr": -10 * ((counted * wrong).mean(1) + LEAST_ERROR).log10().mean(),
        "clarity": intelligibility(*powers),
        "verdict": (surprise * (batch.verdicts >= 0)).sum(2).mean(),
    }
    cost = lane_by_lane(weights * both + WITH_NOISE_WEIGHT * with_noise + WITH_ROOM_WEIGHT * counted * with_room)
    cost = cost + LOST_WEIGHT * terms["lost"] + VERDICT_WEIGHT * terms["verdict"]
    cost = cost + DISTURBANCE_WEIGHT * terms["disturbance"] + PAUSE_WEIGHT * terms["pauses"]
    return {"total": cost - SNR_WEIGHT * terms["snr"] - INTELLIGIBILITY_WEIGHT * terms["clarity"], **terms}
