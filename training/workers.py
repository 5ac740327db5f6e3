"""Processes that find gradients, one for each core. None waits for another, so a busy core only does fewer steps."""
import contextlib
import copy
import itertools
import multiprocessing
import os
from collections.abc import Iterator
from multiprocessing.connection import Connection, wait
from typing import Any

import numpy as np
import torch
from torch import Tensor

from batches import Lanes, Pool
from recipe import GROUPS

Figures = dict[str, float]

# A gradient from weights that are more steps old than this would mislead.
MOST_STALE_STEPS = 4
LOWEST_PRIORITY = 19
# So many sets of lanes take turns. Were a scene to go on in the next step, the weights would remember it, and the
# network's memories would not have to.
LANE_SETS = 24


def figures(terms: dict[str, Tensor]) -> Figures:
    return {name: term.item() for name, term in terms.items()}


class Worker:
    """Has its own copy of the network, whose weights and gradients both processes see."""

    def __init__(self, pool: Pool, network: Any, core: int, first_step: int) -> None:
        self.network = copy.deepcopy(network)
        for values in self.network.parameters():
            values.grad = torch.zeros_like(values)
        self.network.share_memory()
        self.step = first_step
        self.pipe, far_end = multiprocessing.Pipe()
        multiprocessing.get_context("fork").Process(target=self.serve, args=(pool, core, far_end), daemon=True).start()
        far_end.close()

    def serve(self, pool: Pool, core: int, pipe: Connection) -> None:
        # Otherwise the pipe would stay open when the trainer is killed.
        self.pipe.close()
        if core > 0:
            os.nice(LOWEST_PRIORITY)
        random = np.random.default_rng([self.step, core])
        sets = [[Lanes(pool, self.network, group, random) for group in range(GROUPS)] for _ in range(LANE_SETS)]
        with contextlib.suppress(EOFError, ConnectionError):
            for groups in itertools.cycle(sets):
                pipe.send(self.find_gradient(groups, pool.examples_by(pipe.recv())))

    def find_gradient(self, groups: list[Lanes], allowed: range) -> list[Figures]:
        self.network.zero_grad(set_to_none=False)
        rounds = []
        for lanes in groups:
            terms = lanes.losses(allowed)
            (terms["total"] / GROUPS).backward()
            rounds.append(figures(terms))
        return rounds

    def start(self, network: Any, step: int) -> None:
        self.network.load_state_dict(network.state_dict())
        self.step = step
        self.pipe.send(step)


def gradients(pool: Pool, network: Any, cores: int, step: int) -> Iterator[list[Figures]]:
    """Each turn gives `network` a new gradient, and yields the losses that it is of."""
    workers = [Worker(pool, network, core, step) for core in range(cores)]
    for worker in workers:
        worker.start(network, step)
    while True:
        ready = wait([worker.pipe for worker in workers])
        for worker in (worker for worker in workers if worker.pipe in ready):
            rounds = worker.pipe.recv()
            if step - worker.step <= MOST_STALE_STEPS:
                for ours, theirs in zip(network.parameters(), worker.network.parameters()):
                    ours.grad = theirs.grad
                yield rounds
                step += 1
            worker.start(network, step)
