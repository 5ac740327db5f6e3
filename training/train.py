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

from batches import LANES, OFFLINE_LANES, Batch, Pool, batches, examples_by
from examples import ExampleMaker
from losses import losses
from network import Network
from optimiser import Optimiser
from weights import read_weights, write_weights

WARM_UP_STEPS = 150
# The learning rate holds, and then falls to nothing over this share of the steps.
COOLING_SHARE = 0.7
LARGEST_GRADIENT = 0.3
# The weights that are written are a running mean over about this many steps.
AVERAGED_STEPS = 150
CHECKPOINT_STEPS = 250
VALIDATION_EXAMPLES, VALIDATION_BATCHES = range(90), 16


def run(network: Network, batch: Batch, memories: list[Tensor]) -> dict[str, Tensor]:
    for memory in memories:
        memory[batch.fresh] = 0
    gains, verdicts = network(batch.features, memories, OFFLINE_LANES)
    return losses(gains, verdicts, batch.magnitudes, batch.labels)


def means(rounds: list[dict[str, Tensor]]) -> str:
    sums: dict[str, float] = defaultdict(float)
    for terms in rounds:
        for name, value in terms.items():
            sums[name] += float(value) / len(rounds)
    return " ".join(f"{name} {value:.4f}" for name, value in sums.items())


def validate(network: Network, pool: Pool) -> str:
    memories = network.blank_memories(LANES)
    numbers = itertools.repeat(VALIDATION_EXAMPLES, VALIDATION_BATCHES)
    with torch.no_grad():
        return means([run(network, batch, memories) for batch in batches(pool, np.random.default_rng(0), numbers)])


def train(work: Path, code: Path, steps: int, start_from: Path | None) -> None:
    torch.manual_seed(0)
    network = Network()
    if start_from:
        read_weights(network, start_from)
    state: dict[str, Any] = {"step": 0, "network": network, "average": copy.deepcopy(network),
                             "optimiser": Optimiser(network)}
    checkpoint = work / "checkpoint.pt"
    if checkpoint.exists():
        state = torch.load(checkpoint)
    first, network, average, optimiser = (state[key] for key in ("step", "network", "average", "optimiser"))

    pool, held_out = (Pool(work / name, ExampleMaker(work, code, name == "held-out")) for name in ("pool", "held-out"))
    numbers = map(examples_by, range(first, steps))
    memories = network.blank_memories(LANES)
    recent = []
    for step, batch in enumerate(batches(pool, np.random.default_rng(first), numbers), first + 1):
        terms = run(network, batch, memories)
        network.zero_grad(set_to_none=True)
        terms["total"].backward()
        if torch.nn.utils.clip_grad_norm_(network.parameters(), LARGEST_GRADIENT).isfinite():
            optimiser.step(min(1, step / WARM_UP_STEPS, (steps - step) / (COOLING_SHARE * steps) + 0.01))
        for mean, values in zip(average.parameters(), network.parameters()):
            mean.data.lerp_(values.data, 1 / min(step, AVERAGED_STEPS))
        recent.append({name: value.detach() for name, value in terms.items()})
        if step % CHECKPOINT_STEPS == 0 or step == steps:
            torch.save({**state, "step": step}, work / "checkpoint.new")
            (work / "checkpoint.new").rename(checkpoint)
            write_weights(average, work / "weights.bin")
            figures = f"{means(recent)}; held out: {validate(average, held_out)}"
            print(f"{time.strftime('%T')} step {step}: {figures}", flush=True)
            recent = []


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path, help="a folder for the data, the checkpoints and weights.bin")
    parser.add_argument("--code", type=Path, required=True, help="the library built from example.cpp")
    parser.add_argument("--steps", type=int, default=32000)
    parser.add_argument("--start-from", type=Path, help="weights to go on from, if there is no checkpoint")
    options = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    train(options.work.resolve(), options.code, options.steps, options.start_from)


if __name__ == "__main__":
    main()
