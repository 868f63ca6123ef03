"""Keeps training out of bfloat16 on processors that lack it, where it is ten times as slow."""

from collections.abc import Iterable

import torch
from torch import Tensor

_MOMENTUM = 0.95
# Keller Jordan's odd polynomial, of which so many rounds take each singular value near to 1.
_NEWTON_SCHULZ, _ROUNDS = (3.4445, -4.775, 2.0315), 5


def fast_precision() -> torch.autocast:
    """A context for the forward pass."""
    has_bfloat16 = bool(torch.cpu.get_capabilities().get("avx512_bf16"))
    return torch.autocast("cpu", torch.bfloat16, enabled=has_bfloat16)


class Muon(torch.optim.Optimizer):
    """Steps along each matrix's orthogonalised momentum. PyTorch's own always uses bfloat16."""

    def __init__(self, matrices: Iterable[Tensor], lr: float, weight_decay: float) -> None:
        super().__init__(matrices, {"lr": lr, "weight_decay": weight_decay})

    @torch.no_grad()
    def step(self) -> None:  # type: ignore[override]
        a, b, c = _NEWTON_SCHULZ
        for group in self.param_groups:
            for matrix in group["params"]:
                momentum = self.state[matrix].setdefault("momentum", torch.zeros_like(matrix))
                way = matrix.grad.lerp(momentum.lerp_(matrix.grad, 1 - _MOMENTUM), _MOMENTUM)
                way /= way.norm().clamp(1e-7)
                for _ in range(_ROUNDS):
                    gram = way @ way.T
                    way = a * way + (b * gram + c * gram @ gram) @ way
                matrix -= group["lr"] * (way + group["weight_decay"] * matrix)
