"""How the network of cancel is trained."""
import numpy as np
import torch
from torch import Tensor

from arrays import Audio, in_16_bits, white
from cancel.devices import through_room
from cancel.examples import CELLS, CHUNK_FRAMES, FLAGS, TARGETS, hear, make_example
from cancel.losses import gain_of, losses
from cancel.network import Network
from cancel.scenes import delayed
from recipe import PROOF_RATE, Recipe
from sounds import babbling

PROOF_SIZE, PROOF_HOP = 512, 128


def run(network: Network, rows: Tensor, memories: list[Tensor], group: int) -> dict[str, Tensor]:
    features, targets, flags = rows.tensor_split([-TARGETS * CELLS - FLAGS, -FLAGS], 2)
    return losses(network(features, memories), targets.unflatten(2, (TARGETS, CELLS)).contiguous(), flags.float())


def proof(network: Network) -> list[Audio]:
    """A microphone, its reference, and half the gains, with each frame's cells at the start of its hop."""
    random, samples = np.random.default_rng(1), CHUNK_FRAMES * PROOF_HOP
    far, near = (babbling(random, samples, PROOF_RATE, hz) for hz in (120, 210))
    played = in_16_bits(far + 0.01 * white(random, samples))
    echo = delayed(through_room(random, np.tanh(far / 3), PROOF_RATE, 6, False), 0.03, PROOF_RATE)
    heard = in_16_bits(echo + 0.2 * delayed(near, 0.8, PROOF_RATE) + 0.003 * white(random, samples))
    features = hear(np.stack([heard, played, played, heard, heard]), PROOF_RATE, PROOF_SIZE)[0]
    with torch.no_grad():
        gains = gain_of(network(torch.from_numpy(features[:, None]), network.blank_memories(1))[0][:, 0]).clamp(max=1)
    return [heard, played, np.pad(gains.numpy() / 2, ((0, 0), (0, PROOF_HOP - CELLS))).ravel()]


RECIPE = Recipe(name="cancel", steps=8000, seed=0, pace=1, largest_gradient=0.4, averaged_steps=100,
                first_network=Network, make_example=make_example, new_examples_a_step=0.35,
                chunk_frames=CHUNK_FRAMES, losses=run, proof=proof)
