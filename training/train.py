"""Trains the network, resuming from the last checkpoint. scripts/train runs this."""
import argparse
import copy
import itertools
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor

import library
from batches import LANES, OFFLINE_LANES, Batch, Pool, batches, examples_by
from inherit import inherit
from losses import losses
from network import Network
from optimiser import Optimiser
from sources import SOURCES
from weights import read_weights, write_weights

STEPS = 5000
WARM_UP_STEPS = 40
# The learning rate holds, and then falls to nothing over this share of the steps.
COOLING_SHARE = 0.7
LARGEST_GRADIENT = 0.4
# The weights that are written are a running mean over about this many steps.
AVERAGED_STEPS = 100
CHECKPOINT_STEPS = 250
VALIDATION_EXAMPLES, VALIDATION_BATCHES = range(120), 30


def run(network: Network, batch: Batch, memories: list[Tensor]) -> dict[str, Tensor]:
    for memory in memories:
        memory[batch.fresh] = 0
    outputs, verdicts = network(batch.features, memories, OFFLINE_LANES)
    return losses(outputs, verdicts, batch)


def means(rounds: list[dict[str, float]]) -> str:
    sums: dict[str, float] = defaultdict(float)
    for terms in rounds:
        for name, value in terms.items():
            sums[name] += value / len(rounds)
    return " ".join(f"{name} {value:.4f}" for name, value in sums.items())


def figures(terms: dict[str, Tensor]) -> dict[str, float]:
    return {name: term.item() for name, term in terms.items()}


def validate(network: Network, pool: Pool) -> str:
    memories = network.blank_memories(LANES)
    numbers = itertools.repeat(VALIDATION_EXAMPLES, VALIDATION_BATCHES)
    return means([figures(run(network, batch, memories)) for batch in batches(pool, np.random.default_rng(0), numbers)])


def first_network(start_from: str) -> Network:
    torch.manual_seed(0)
    network = Network()
    if start_from == "release":
        inherit(network)
    elif start_from != "nothing":
        read_weights(network, Path(start_from))
    return network


def train(work: Path, steps: int, start_from: str, seed: int) -> None:
    checkpoint = work / "checkpoint.pt"
    if checkpoint.exists():
        state: dict[str, Any] = torch.load(checkpoint, weights_only=False)
    else:
        network = first_network(start_from)
        state = {"step": 0, "network": network, "average": copy.deepcopy(network), "optimiser": Optimiser(network)}
    first, network, average, optimiser = (state[key] for key in ("step", "network", "average", "optimiser"))

    pool, held_out = Pool(work, False, seed), Pool(work, True, 0)
    numbers = map(examples_by, range(first, steps))
    memories = network.blank_memories(LANES)
    recent = []
    for step, batch in enumerate(batches(pool, np.random.default_rng(first), numbers), first + 1):
        terms = run(network, batch, memories)
        network.zero_grad(set_to_none=True)
        terms["total"].backward()
        if torch.nn.utils.clip_grad_norm_(network.parameters(), LARGEST_GRADIENT).isfinite():
            optimiser.step(step, min(1, step / WARM_UP_STEPS, (steps - step) / (COOLING_SHARE * steps) + 0.01))
        for mean, values in zip(average.parameters(), network.parameters()):
            mean.data.lerp_(values.data, 1 / min(step, AVERAGED_STEPS))
        recent.append(figures(terms))
        if step % CHECKPOINT_STEPS == 0 or step == steps:
            torch.save({**state, "step": step}, work / "checkpoint.new")
            (work / "checkpoint.new").rename(checkpoint)
            write_weights(average, work / "weights.bin")
            report = f"{means(recent)}; held out: {validate(average, held_out)}"
            print(f"{time.strftime('%T')} step {step}: {report}", flush=True)
            recent = []


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path, help="a folder for the data, the checkpoints and weights.bin")
    parser.add_argument("--clones", type=Path, help="a folder with clones of the repositories, each under its own name")
    parser.add_argument("--steps", type=int, default=STEPS)
    parser.add_argument("--start-from", default="release",
                        help="if there is no checkpoint: 'release', 'nothing', or a file of weights")
    parser.add_argument("--seed", type=int, default=0, help="draws other scenes, to go on from a finished run")
    options = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    work = options.work.resolve()
    for kind in SOURCES:
        library.build(work, options.clones or work / "clones", kind)
    train(work, options.steps, options.start_from, options.seed)


if __name__ == "__main__":
    main()
