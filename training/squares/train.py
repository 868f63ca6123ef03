"""Trains the three networks for 2D codes on rendered scenes, and saves their weights.

python -m training.squares.train decoder/_matrix/weights.npz
"""

import argparse
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from decoder._jit import Floats
from decoder._matrix.network import INVERTED, KINDS, LAYERS, SHIFTS, TURNS
from training.arithmetic import Muon, fast_precision
from training.squares.examples import for_aligner, for_finder
from training.squares.scenes import Scene, scene


class Network(nn.Module):
    """Each layer's weights are a matrix, as the optimiser wants them."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name, self.weights, self.biases = name, nn.ParameterList(), nn.ParameterList()
        given = 1
        for size, _, channels in LAYERS[name]:
            count = size * size * given
            self.weights.append(torch.randn(channels, count) * (2 / count) ** 0.5)
            self.biases.append(torch.zeros(channels))
            given = channels
        self.weights[-1].data *= 0.1

    def filters(self, at: int) -> Tensor:
        """As (channels, height, width, given). The finder's first sum to 0, to ignore the light."""
        weights, size = self.weights[at], LAYERS[self.name][at][0]
        if (self.name, at) == ("finder", 0):
            weights = weights - weights.mean(1, keepdim=True)
        return weights.view(len(weights), size, size, -1)

    def forward(self, planes: Tensor) -> Tensor:
        planes = planes.permute(0, 3, 1, 2)
        for at, (_, stride, _) in enumerate(LAYERS[self.name]):
            filters, margin = self.filters(at).permute(0, 3, 1, 2), self.name == "finder" and at > 0
            planes = planes.relu_() if at else planes
            planes = functional.conv2d(planes, filters, self.biases[at], stride, int(margin))
        return planes.permute(0, 2, 3, 1).float()

    def exported(self) -> dict[str, Floats]:
        arrays = {}
        for at, bias in enumerate(self.biases):
            arrays[f"{self.name}{at}"] = self.filters(at).flatten(2).permute(1, 2, 0).contiguous()
            arrays[f"{self.name}{at}_bias"] = bias
        return {name: array.detach().half().numpy() for name, array in arrays.items()}


def _finder_losses(out: Tensor, answers: Tensor) -> list[Tensor]:
    counts, near = answers[..., 0] >= 0, answers[..., 0] > 0
    present = functional.binary_cross_entropy_with_logits(
        out[..., 0][counts], near[counts].float(), reduction="sum"
    )
    return [present / near.sum(), 2 * functional.l1_loss(out[near][:, 1:4], answers[near][:, 1:])]


def _aligner_losses(
    out: Tensor, shifts: Tensor, kinds: Tensor, inverted: Tensor, is_first: Tensor
) -> list[Tensor]:
    """A first look need only come closer. The root lets small errors count beside gross ones."""
    out, is_code, say = out.flatten(1), kinds > 0, 1 - 0.7 * is_first.float()
    error, turns = (out[:, None, SHIFTS] - shifts).abs().mean(2).min(1)
    light = functional.binary_cross_entropy_with_logits(
        out[:, INVERTED], inverted, reduction="none"
    )
    turn = functional.cross_entropy(out[:, TURNS], turns, reduction="none")
    kind = functional.cross_entropy(out[:, KINDS], kinds, reduction="none")
    return [
        8 * (error + 0.05).sqrt()[is_code].mean(),
        (say * kind).mean(),
        (say * turn)[is_code].mean(),
        (say * light)[is_code].mean(),
    ]


# What makes each network's batches, judges it, how large a batch is, and how many it gets.
_COURSES = {
    "finder": (for_finder, _finder_losses, 32, 15000),
    "aligner": (for_aligner, _aligner_losses, 192, 13000),
    "spotter": (partial(for_aligner, astray=2.2), _aligner_losses, 192, 9000),
}


def train(name: str, scenes: Sequence[Scene], start: Network | None = None) -> Network:
    """Muon, at a rate that falls to nothing over the last half."""
    torch.manual_seed(0)
    network, rng = Network(name), np.random.default_rng(0)
    network.load_state_dict((start or network).state_dict())
    batch, losses_of, count, steps = _COURSES[name]
    *hidden, last = network.weights
    # With these gains, a matrix of any shape takes steps of the size that AdamW would give it.
    gains = {matrix: 0.2 * max(matrix.shape) ** 0.5 for matrix in hidden}
    optimisers = (
        *(Muon([matrix], 0.004 * gain, 0.03 / gain) for matrix, gain in gains.items()),
        torch.optim.AdamW([last, *network.biases], 0.002, weight_decay=0),
    )
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(
            each, lambda at: min((at + 1) / 50, 1, 2 - 2 * at / steps)
        )
        for each in optimisers
    ]
    recent = []
    for step in range(1, steps + 1):
        inputs, *answers = map(torch.from_numpy, batch(rng, scenes, count))
        with fast_precision():
            out = network(inputs)
        losses = torch.stack(losses_of(out, *answers))
        network.zero_grad()
        losses.sum().backward()
        for each in *optimisers, *schedules:
            each.step()
        recent.append(losses.detach())
        if step % 250 == 0:
            print(name, step, torch.stack(recent[-250:]).mean(0).numpy().round(3), flush=True)
    return network


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--scenes", type=int, default=100_000, help="each takes 26 kB of memory")
    args = parser.parse_args()
    scenes = [scene(number) for number in range(args.scenes)]
    finder, aligner = train("finder", scenes), train("aligner", scenes)
    scenes = [scene(number, ruined=True) for number in range(args.scenes * 3 // 5)]
    spotter = train("spotter", scenes, aligner)
    np.savez_compressed(args.out, **finder.exported(), **aligner.exported(), **spotter.exported())


if __name__ == "__main__":
    main()
