"""Fit the phone head with CTC. `trunkline.acoustic.head` runs the result without PyTorch."""

import functools
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import torch
from torch import nn
from torch.nn import functional
from tqdm import tqdm

from trunkline.runtime.arrays import Floats
from trunkline.runtime.cpus import usable_cpus
from trunkline.training.acoustic.store import Store

_TAPS = 7
_GAP = _TAPS // 2
_PART_FRAMES = 1000
_WEIGHT_DECAY = 0.1


@dataclass(frozen=True)
class HeadRecipe:
    width: int
    blocks: int
    epochs: float
    dropout: float
    batch_frames: int
    learning_rate: float = 3e-3
    may_use_bfloat16: bool = False
    """For the matrix products, on a CPU that has instructions for it."""


class _Block(nn.Module):
    def __init__(self, width: int, dropout: float) -> None:
        super().__init__()
        inner = width * 3 // 2
        self.expand = nn.Linear(width, 2 * inner)
        self.taps = nn.Parameter(torch.randn(_TAPS, inner) * 0.2)
        self.project = nn.Linear(inner, width)
        self._dropout = dropout

    def forward(
        self, hidden: torch.Tensor, keep: torch.Tensor, noise: torch.Generator | None
    ) -> torch.Tensor:
        gated = functional.glu(self.expand(functional.layer_norm(hidden, hidden.shape[1:]))) * keep
        # As an image with channels last, for which PyTorch has its one fast depthwise kernel.
        image = gated[None, None].permute(0, 3, 1, 2)
        filters = self.taps.T[:, None, None]
        with torch.autocast("cpu", enabled=False):
            mixed = functional.conv2d(image, filters, padding=(0, _GAP), groups=len(filters))
        update: torch.Tensor = self.project(functional.silu(mixed.permute(0, 2, 3, 1)[0, 0]))
        if noise is not None and self._dropout:
            update = update * _dropout_mask(update, self._dropout, noise)
        return hidden + update


def _dropout_mask(like: torch.Tensor, rate: float, noise: torch.Generator) -> torch.Tensor:
    """Rows drawn from a small pool: drawing every element is slow on a CPU."""
    pool = (torch.rand(64, like.shape[1], generator=noise) >= rate) / (1 - rate)
    return pool.index_select(0, torch.randint(len(pool), (len(like),), generator=noise))


class Network(nn.Module):
    def __init__(self, inputs: int, outputs: int, recipe: HeadRecipe) -> None:
        super().__init__()
        self.input = nn.Linear(inputs, recipe.width)
        self.blocks = nn.ModuleList(
            _Block(recipe.width, recipe.dropout) for _ in range(recipe.blocks)
        )
        self.output = nn.Linear(recipe.width, outputs)

    def forward(
        self, frames: torch.Tensor, keep: torch.Tensor, noise: torch.Generator | None = None
    ) -> torch.Tensor:
        """Utterances lie end to end in `frames`; `keep` is zero in the gaps between them."""
        hidden = self.input(frames).float()
        for block in self.blocks:
            hidden = block(hidden, keep, noise)
        logits: torch.Tensor = self.output(functional.layer_norm(hidden, hidden.shape[1:]))
        return logits.float().log_softmax(-1)

    def tensors(self) -> dict[str, Floats]:
        return {name: tensor.numpy().copy() for name, tensor in self.state_dict().items()}


@torch.no_grad()
def _muon_step(matrix: torch.Tensor, momentum: torch.Tensor, rate: float) -> None:
    """Momentum, with the update made near orthogonal (the Muon optimizer of Jordan et al.).

    PyTorch's own works in bfloat16, which most CPUs only emulate.
    """
    assert matrix.grad is not None
    update = matrix.grad.lerp(momentum.lerp_(matrix.grad, 0.07), 0.93)
    tall = update.shape[0] > update.shape[1]
    update = (update.T if tall else update) / (update.norm() + 1e-9)
    for _ in range(4):
        gram = update @ update.T
        mix = torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315)
        update = torch.addmm(update, mix, update, beta=3.4445)
    size = 0.2 * max(matrix.shape) ** 0.5
    matrix.mul_(1 - rate * _WEIGHT_DECAY).sub_(update.T if tall else update, alpha=rate * size)


def fit(
    store: Store,
    labels: dict[int, list[int]],
    outputs: int,
    recipe: HeadRecipe,
    title: str,
    start: dict[str, Floats] | None = None,
) -> dict[str, Floats]:
    """Train on the items of `store` that `labels` gives output columns for.

    Each core takes a part of the batch, which is faster than sharing each small operation.
    """
    torch.manual_seed(0)
    torch.set_num_threads(1)
    network = Network(store.notes[0]["shape"][1], outputs, recipe)
    if start:
        network.load_state_dict({name: torch.from_numpy(value) for name, value in start.items()})
    parameters = list(network.parameters())
    matrices = [p for name, p in network.named_parameters() if name.endswith("weight")][:-1]
    momenta = [torch.zeros_like(matrix) for matrix in matrices]
    others = [p for p in parameters if all(p is not matrix for matrix in matrices)]
    adam = torch.optim.AdamW(others, betas=(0.9, 0.98), weight_decay=0.01)

    uses_bfloat16 = recipe.may_use_bfloat16 and torch.cpu._is_avx512_bf16_supported()

    def gradients(items: list[int]) -> tuple[torch.Tensor, ...]:
        with torch.autocast("cpu", torch.bfloat16, enabled=uses_bfloat16):
            loss = _loss(network, [store.array(i) for i in items], [labels[i] for i in items])
        # At about four frames to a phone, this reads as a loss per phone.
        loss = loss / (recipe.batch_frames / 4)
        return loss.detach(), *torch.autograd.grad(loss, parameters)

    batches = list(_batches(store, list(labels), recipe))
    progress = tqdm(batches, title, unit="batch", mininterval=5, smoothing=0.02)
    running = 0.0
    with ThreadPoolExecutor(
        usable_cpus(), initializer=torch.set_num_threads, initargs=(1,)
    ) as pool:
        for step, parts in enumerate(progress):
            loss, *sums = (
                functools.reduce(torch.Tensor.add_, each)
                for each in zip(*pool.map(gradients, parts), strict=True)
            )
            for parameter, gradient in zip(parameters, sums, strict=True):
                parameter.grad = gradient
            nn.utils.clip_grad_norm_(parameters, 2.0)
            left = 1 - step / len(batches)
            rate = recipe.learning_rate * min((step + 1) / 40, 1, left / 0.7 + 0.01)
            adam.param_groups[0]["lr"] = rate
            adam.step()
            list(pool.map(_muon_step, matrices, momenta, [rate] * len(matrices)))
            running += (loss.item() - running) / min(step + 1, 100)
            progress.set_postfix(loss=f"{running:.3f}", refresh=False)
    return network.tensors()


def _batches(store: Store, items: list[int], recipe: HeadRecipe) -> Iterator[list[list[int]]]:
    """Each batch comes in parts of about equal length, small enough to stay in the CPU's cache."""
    rng = np.random.default_rng(0)
    order = np.concatenate([rng.permutation(items) for _ in range(int(np.ceil(recipe.epochs)))])
    count = 2 * max(recipe.batch_frames // (2 * _PART_FRAMES), 1)
    parts: list[list[int]] = [[] for _ in range(count)]
    frames = [0] * count
    for item in order[: int(recipe.epochs * len(items))].tolist():
        shortest = frames.index(min(frames))
        parts[shortest].append(item)
        frames[shortest] += store.notes[item]["shape"][0]
        if sum(frames) >= recipe.batch_frames:
            yield [part for part in parts if part]
            parts, frames = [[] for _ in range(count)], [0] * count


def _loss(network: Network, utterances: list[Floats], labels: list[list[int]]) -> torch.Tensor:
    lengths = [len(frames) for frames in utterances]
    starts = np.cumsum([0, *(length + _GAP for length in lengths)])
    # A few fixed sizes, because the convolution builds and keeps a kernel for each size it meets.
    packed = np.zeros((-(-starts[-1] // 32) * 32, utterances[0].shape[1]), np.float32)
    keep = np.zeros((len(packed), 1), np.float32)
    for start, frames in zip(starts, utterances, strict=False):
        packed[start : start + len(frames)] = frames
        keep[start : start + len(frames)] = 1
    noise = torch.Generator().manual_seed(hash(tuple(lengths)) % 2**31)
    log_probs = network(torch.from_numpy(packed), torch.from_numpy(keep), noise)
    rows = np.minimum(starts[:-1] + np.arange(max(lengths))[:, None], len(packed) - 1)
    targets = torch.tensor([column for columns in labels for column in columns], dtype=torch.long)
    return functional.ctc_loss(
        functional.embedding(torch.from_numpy(rows), log_probs),
        targets,
        torch.tensor(lengths),
        torch.tensor([len(columns) for columns in labels]),
        reduction="sum",
        zero_infinity=True,
    )
