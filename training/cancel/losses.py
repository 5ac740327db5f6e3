"""What training makes small. Tensors are [frame][lane][cell]."""
import math

import torch
from torch import Tensor
from torch.nn import functional

# A little over 1, so that a gain of 1 can be reached.
HIGHEST_ROOT_GAIN = 1.03
# The steady noise is at most this many times the noise floor.
MOST_NOISE = 8
# Magnitudes are compared at this power, which is near to loudness.
COMPRESSION = 0.3
PHASE_SHARE = 0.3
# Echo that no near voice covers is heard at once, and the noise remover behind would take it for a voice.
ALONE_WEIGHT = 2.5
# A word that is turned down is worse than the same amount of echo under it.
DAMAGE_WEIGHT = 2
SNR_WEIGHT, NOISE_WEIGHT, VERDICT_WEIGHT = 0.002, 0.004, 0.01
LEAST_ERROR = 0.0005


def gain_of(odds: Tensor) -> Tensor:
    return (HIGHEST_ROOT_GAIN * odds.sigmoid()) ** 2


def compare(gain_odds: Tensor, noise_odds: Tensor, targets: Tensor, talks: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """The first is of the compressed magnitudes, and of the compressed complex values (Braun and Tashev, 2021)."""
    left, wanted, cosine, noise = targets.float().unbind(2)
    result = gain_of(gain_odds) * left
    ours, theirs = (torch.exp(COMPRESSION * torch.log(each + 1e-4)) for each in (result, wanted))
    weights = torch.where(ours < theirs, 1 + (DAMAGE_WEIGHT - 1) * talks, ALONE_WEIGHT + (1 - ALONE_WEIGHT) * talks)
    error = weights * (ours - theirs) ** 2 + 2 * PHASE_SHARE * ours * theirs * (1 - cosine)
    wrong = (result - wanted) ** 2 + 2 * result * wanted * (1 - cosine)
    noise_miss = functional.logsigmoid(noise_odds) + math.log(MOST_NOISE) - noise.clamp(-5, math.log(MOST_NOISE))
    return error.mean(2), wrong.mean(2), (noise_miss**2 + 0.1).sqrt().mean(2)


compiled_compare = torch.compile(compare, dynamic=False)


def losses(outputs: tuple[Tensor, Tensor, Tensor], targets: Tensor, flags: Tensor) -> dict[str, Tensor]:
    gain_odds, noise_odds, verdict = outputs
    echoes, working, talks = flags.unbind(2)
    compared = compiled_compare(gain_odds, noise_odds, targets, talks[..., None])
    error, wrong, noise_miss = (working * each for each in compared)
    surprise = functional.binary_cross_entropy_with_logits(verdict, echoes, reduction="none")
    terms = {
        "error": error.mean(),
        "snr": -10 * (wrong.mean(0) + LEAST_ERROR).log10().mean(),
        "noise": noise_miss.mean(),
        "verdict": (working * surprise).mean(),
    }
    cost = terms["error"] + NOISE_WEIGHT * terms["noise"] + VERDICT_WEIGHT * terms["verdict"]
    return {"total": cost - SNR_WEIGHT * terms["snr"], **terms}
