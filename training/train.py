"""Trains a network, resuming from the last checkpoint. scripts/train runs this."""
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
from batches import LANES, Pool, batches
from optimiser import Optimiser
from recipe import Recipe
from recipes import RECIPES
from sources import SOURCES
from weights import read_weights, write_weights

WARM_UP_STEPS = 40
# The learning rate holds, and then falls to nothing over this share of the steps.
COOLING_SHARE = 0.7
LARGEST_GRADIENT = 0.4
# The weights that are written are a running mean over about this many steps.
AVERAGED_STEPS = 100
CHECKPOINT_STEPS = 500
VALIDATION_EXAMPLES, VALIDATION_BATCHES = range(120), 30


def run(recipe: Recipe, network: Any, batch: tuple[Tensor, Tensor], memories: list[Tensor]) -> dict[str, Tensor]:
    rows, fresh = batch
    for memory in memories:
        memory[fresh] = 0
    return recipe.losses(network, rows, memories)


def means(rounds: list[dict[str, float]]) -> str:
    sums: dict[str, float] = defaultdict(float)
    for terms in rounds:
        for name, value in terms.items():
            sums[name] += value / len(rounds)
    return " ".join(f"{name} {value:.4f}" for name, value in sums.items())


def figures(terms: dict[str, Tensor]) -> dict[str, float]:
    return {name: term.item() for name, term in terms.items()}


def validate(network: Any, pool: Pool) -> str:
    memories = network.blank_memories(LANES)
    held_out = batches(pool, np.random.default_rng(0), itertools.repeat(VALIDATION_EXAMPLES, VALIDATION_BATCHES))
    return means([figures(run(pool.recipe, network, batch, memories)) for batch in held_out])


def first_network(recipe: Recipe, start_from: Path | None) -> Any:
    torch.manual_seed(0)
    network = recipe.first_network()
    if start_from:
        read_weights(network, start_from)
    return network


def train(recipe: Recipe, work: Path, steps: int, start_from: Path | None, seed: int) -> None:
    folder = work / recipe.name
    folder.mkdir(exist_ok=True)
    checkpoint = folder / "checkpoint.pt"
    if checkpoint.exists():
        state: dict[str, Any] = torch.load(checkpoint, weights_only=False)
    else:
        network = first_network(recipe, start_from)
        state = {"step": 0, "network": network, "average": copy.deepcopy(network), "optimiser": Optimiser(network)}
    first, network, average, optimiser = (state[key] for key in ("step", "network", "average", "optimiser"))

    pool, held_out = Pool(recipe, work, False, seed), Pool(recipe, work, True, 0)
    numbers = map(pool.examples_by, range(first, steps))
    memories = network.blank_memories(LANES)
    recent = []
    for step, batch in enumerate(batches(pool, np.random.default_rng(first), numbers), first + 1):
        terms = run(recipe, network, batch, memories)
        network.zero_grad(set_to_none=True)
        terms["total"].backward()
        if torch.nn.utils.clip_grad_norm_(network.parameters(), LARGEST_GRADIENT).isfinite():
            optimiser.step(step, min(1, step / WARM_UP_STEPS, (steps - step) / (COOLING_SHARE * steps) + 0.01))
        for mean, values in zip(average.parameters(), network.parameters()):
            mean.data.lerp_(values.data, 1 / min(step, AVERAGED_STEPS))
        recent.append(figures(terms))
        if step % CHECKPOINT_STEPS == 0 or step == steps:
            torch.save({**state, "step": step}, folder / "checkpoint.new")
            (folder / "checkpoint.new").rename(checkpoint)
            write_weights(average, folder / "weights.bin")
            report = f"{means(recent)}; held out: {validate(average, held_out)}"
            print(f"{time.strftime('%T')} step {step}: {report}", flush=True)
            recent = []


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("remover", choices=RECIPES)
    parser.add_argument("work", type=Path, help="a folder for the data, the checkpoints and weights.bin")
    parser.add_argument("--clones", type=Path, help="a folder with clones of the repositories, each under its own name")
    parser.add_argument("--steps", type=int)
    parser.add_argument("--start-from", type=Path, help="a file of weights, for when there is no checkpoint")
    parser.add_argument("--seed", type=int, default=0, help="draws other scenes, to go on from a finished run")
    options = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    # Multiplies in bfloat16 where the processor can, which is as exact as the weights are stored.
    torch.set_float32_matmul_precision("medium")
    work = options.work.resolve()
    for kind in SOURCES:
        library.build(work, options.clones or work / "clones", kind)
    recipe = RECIPES[options.remover]
    train(recipe, work, options.steps or recipe.steps, options.start_from, options.seed)


if __name__ == "__main__":
    main()
