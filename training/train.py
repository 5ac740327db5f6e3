"""Trains a network, resuming from the last checkpoint. scripts/train runs this."""
import argparse
import copy
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import torch

import library
from batches import Lanes, Pool
from optimiser import Optimiser
from recipe import GROUPS, Recipe
from recipes import RECIPES
from sources import SOURCES
from weights import read_weights, write_weights
from workers import Figures, figures, gradients

WARM_UP_STEPS = 40
# The learning rate holds, and then falls almost to nothing over this share of the steps.
COOLING_SHARE, LAST_PACE = 0.7, 0.01
CHECKPOINT_STEPS = 1000
VALIDATION_EXAMPLES, VALIDATION_CHUNKS = range(120), 30


def means(rounds: list[Figures]) -> str:
    sums: dict[str, float] = defaultdict(float)
    for terms in rounds:
        for name, value in terms.items():
            sums[name] += value / len(rounds)
    return " ".join(f"{name} {value:.4f}" for name, value in sums.items())


def validate(network: Any, pool: Pool) -> str:
    groups = [Lanes(pool, network, group, np.random.default_rng(group)) for group in range(GROUPS)]
    return means([figures(lanes.losses(VALIDATION_EXAMPLES)) for lanes in groups for _ in range(VALIDATION_CHUNKS)])


def first_network(recipe: Recipe, start_from: Path | None) -> Any:
    torch.manual_seed(0)
    network = recipe.first_network()
    if start_from:
        read_weights(network, start_from.read_bytes())
    return network


def scheduled_pace(step: int, steps: int) -> float:
    return min(1, step / WARM_UP_STEPS, (steps - step) / (COOLING_SHARE * steps) + LAST_PACE)


def train(recipe: Recipe, work: Path, options: argparse.Namespace) -> None:
    steps, pace = options.steps or recipe.steps, options.pace or recipe.pace
    seed = recipe.seed if options.seed is None else options.seed
    folder = work / recipe.name
    folder.mkdir(exist_ok=True)
    checkpoint = folder / "checkpoint.pt"
    if checkpoint.exists():
        state: dict[str, Any] = torch.load(checkpoint, weights_only=False)
    else:
        network = first_network(recipe, options.start_from)
        state = {"step": 0, "network": network, "average": copy.deepcopy(network), "optimiser": Optimiser(network)}
    first, network, average, optimiser = (state[key] for key in ("step", "network", "average", "optimiser"))

    pool, held_out = Pool(recipe, work, False, seed), Pool(recipe, work, True, 0)
    recent = []
    for step, rounds in zip(range(first + 1, steps + 1), gradients(pool, network, options.cores, first)):
        if torch.nn.utils.clip_grad_norm_(network.parameters(), recipe.largest_gradient).isfinite():
            optimiser.step(step, pace * scheduled_pace(step, steps))
        for mean, values in zip(average.parameters(), network.parameters()):
            mean.data.lerp_(values.data, 1 / min(step, recipe.averaged_steps))
        recent += rounds
        pool.drop_outdated(step)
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
    parser.add_argument("--seed", type=int, help="draws other scenes, to go on from a finished run")
    parser.add_argument("--pace", type=float, help="scales the learning rate; good weights need less")
    parser.add_argument("--cores", type=int, default=1, help="all but the first give way to other programs")
    options = parser.parse_args()
    if options.cores < 1:
        parser.error("--cores must be at least 1")
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    # Multiplies in bfloat16 where the processor can, which is as exact as the weights are stored.
    torch.set_float32_matmul_precision("medium")
    work = options.work.resolve()
    for kind in SOURCES:
        library.build(work, options.clones or work / "clones", kind)
    train(RECIPES[options.remover], work, options)


if __name__ == "__main__":
    main()
