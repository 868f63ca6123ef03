"""Trains the decoder's network on rendered profiles, and writes its weights.

python -m training.train --seed 1 decoder/_propose/weights.npz
"""

import argparse
import time
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from decoder._propose.channels import (
    BLUR,
    DIGIT,
    INPUTS,
    INVERTED,
    MODULE,
    NOTHING,
    OUTPUTS,
)
from decoder._propose.network import BLOCKS, STEM, Layer
from training.arithmetic import Muon, fast_precision
from training.examples import Examples, draw_examples
from training.symbols import draw_symbols

_SYMBOLS, _BATCH = 100_000, 96
# The learning rates of Muon, for the hidden layers, and of AdamW, for the rest. They rise over the
# first share of the steps, and then fall evenly to nothing.
_MUON_RATE, _ADAM_RATE, _WARM_UP, _DECAY = 0.008, 0.003, 0.01, 0.02
# The weights in the loss of the parts, the digits, the module, the blur and the ink spread.
_LOSS_WEIGHTS = 1.0, 1.0, 1.0, 0.15, 0.3
_REPORT_EVERY = 500


class Convolution(nn.Linear):
    """Takes and gives (example, row, channel). Its weights are by output, tap and input."""

    def __init__(self, inputs: int, layer: Layer) -> None:
        super().__init__(layer.taps * inputs, layer.channels)
        self.layer = layer

    def forward(self, rows: Tensor) -> Tensor:
        channels, taps, stride, dilation = self.layer
        weight = self.weight.view(channels, 1, taps, -1).permute(0, 3, 1, 2)
        padding = 0, (dilation * (taps - 1) + 1 - stride) // 2
        planes = rows[:, None].permute(0, 3, 1, 2)
        out = functional.conv2d(planes, weight, self.bias, (1, stride), padding, (1, dilation))
        return out.relu_().permute(0, 2, 3, 1)[:, 0]


class Network(nn.Module):
    """The twin of `decoder._propose.network.infer`."""

    def __init__(self) -> None:
        super().__init__()
        layers = *STEM, *BLOCKS
        inputs = INPUTS, *(layer.channels for layer in layers)
        self.hidden = nn.ModuleList(map(Convolution, inputs, layers))
        self.head = nn.Linear(inputs[-1], 2 * OUTPUTS)

    def forward(self, rows: Tensor) -> Tensor:
        for depth, layer in enumerate(self.hidden):
            rows = layer(rows) if depth < len(STEM) else rows + layer(rows)
        return self.head(rows).view(len(rows), -1, OUTPUTS)


def losses(network: Network, examples: Examples) -> Tensor:
    """The mean loss of each kind of output."""
    inputs, parts, digits, modules, blurs, spreads = map(torch.from_numpy, examples)
    with fast_precision():
        out = network(inputs)
    said = out.float().split([DIGIT, BLUR - DIGIT, MODULE - BLUR, 1, 1], 2)
    on_code, dark = parts != NOTHING, (parts > INVERTED).float()[:, None]
    shown = dark.sum(2)[:, 0] > 0
    blur, spread = ((dark @ said[k] / dark.sum(2, True).clamp(1))[shown, 0] for k in (2, 4))
    return torch.stack(
        [
            functional.cross_entropy(said[0].flatten(0, 1), parts.flatten()),
            functional.cross_entropy(said[1].flatten(0, 1), digits.flatten()),
            ((said[3][..., 0] - modules).abs() * on_code).sum() / on_code.sum(),
            functional.cross_entropy(blur, blurs[shown]),
            functional.l1_loss(spread[:, 0], spreads[shown]),
        ]
    )


def save(network: Network, path: Path) -> None:
    """One matrix a layer: a row for each tap and input, and then the biases."""
    layers = *network.hidden, network.head
    matrices = (torch.vstack([layer.weight.T, layer.bias]).detach() for layer in layers)
    np.savez(path, *(matrix.numpy().astype(np.float16) for matrix in matrices))


def train(seed: int, steps: int, path: Path) -> None:
    """Every step has new examples, so the losses that it prints are those of unseen ones."""
    torch.manual_seed(seed)
    rng, network = np.random.default_rng(seed), Network()
    symbols, matrices = draw_symbols(rng, _SYMBOLS), [layer.weight for layer in network.hidden]
    rest = [*(layer.bias for layer in network.hidden), *network.head.parameters()]
    optimisers = (
        Muon(matrices, _MUON_RATE, _DECAY),
        torch.optim.AdamW(rest, _ADAM_RATE, weight_decay=_DECAY, fused=True),
    )
    recent, began = [], time.process_time()
    for step in range(1, steps + 1):
        each = losses(network, draw_examples(symbols, _BATCH, rng.integers(2**32)))
        network.zero_grad()
        (each @ torch.tensor(_LOSS_WEIGHTS)).backward()
        for optimiser in optimisers:
            share = min(step / steps / _WARM_UP, 1 - step / steps)
            optimiser.param_groups[0]["lr"] = share * optimiser.defaults["lr"]
            optimiser.step()
        recent.append(each.detach())
        if step % _REPORT_EVERY == 0 or step == steps:
            means = " ".join(f"{loss:.3f}" for loss in torch.stack(recent).mean(0))
            print(f"step {step}: {means} after {time.process_time() - began:.0f} s", flush=True)
            recent.clear()
            save(network, path)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("weights", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--steps", type=int, default=60_000)
    args = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    train(args.seed, args.steps, args.weights)


if __name__ == "__main__":
    main()
