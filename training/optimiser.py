"""Muon (Jordan et al., 2024) for the matrices, which learns in far fewer steps than Adam; Adam for the rest."""
import torch
from torch import Tensor, nn

MATRIX_RATE, OTHER_RATE = 0.002, 0.002
MOMENTUM = 0.92
WEIGHT_DECAY = 0.05
# A matrix with a shorter side reads the features or writes the outputs, and there its scale matters.
LEAST_SIDE = 32
# Muon costs as the cube of a matrix's side, so those with a longer one take turns, and then a longer step.
LONGEST_QUICK_SIDE, TURNS, TURN_STRIDE = 64, 4, 2


def orthogonalised(matrix: Tensor) -> Tensor:
    """Brings every singular value near to 1, by the published Newton-Schulz polynomial."""
    tall = matrix.shape[0] > matrix.shape[1]
    x = matrix.T if tall else matrix
    x = (x / (x.norm() + 1e-12)).contiguous()
    for _ in range(5):
        gram = x @ x.T
        x = 3.4445 * x + (2.0315 * (gram @ gram) - 4.775 * gram) @ x
    return x.T if tall else x


class Optimiser:
    def __init__(self, network: nn.Module) -> None:
        self.matrices: list[Tensor] = []
        others: list[Tensor] = []
        for name, values in network.named_parameters():
            is_matrix = "weight" in name and min(values.shape) >= LEAST_SIDE
            (self.matrices if is_matrix else others).append(values)
        self.velocities = [torch.zeros_like(matrix) for matrix in self.matrices]
        self.adam = torch.optim.Adam(others, OTHER_RATE, betas=(0.9, 0.99))

    def step(self, number: int, pace: float) -> None:
        """`pace` scales both learning rates."""
        self.adam.param_groups[0]["lr"] = pace * OTHER_RATE
        self.adam.step()
        for index, (matrix, velocity) in enumerate(zip(self.matrices, self.velocities)):
            assert matrix.grad is not None
            velocity.mul_(MOMENTUM).add_(matrix.grad)
            takes_turns = min(matrix.shape) > LONGEST_QUICK_SIDE
            if takes_turns and (number + index) % TURNS:
                continue
            rate = pace * MATRIX_RATE * (TURN_STRIDE if takes_turns else 1)
            direction = orthogonalised(matrix.grad.add(velocity, alpha=MOMENTUM))
            outputs, inputs = matrix.shape
            matrix.data.mul_(1 - rate * WEIGHT_DECAY)
            matrix.data.add_(direction, alpha=-rate * max(1, outputs / inputs) ** 0.5)
