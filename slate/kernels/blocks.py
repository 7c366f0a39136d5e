"""Fit every block at once, by stacking the blocks of each shape."""

from typing import NamedTuple

import numpy as np

from slate.numerics.groups import Groups
from slate.numerics.least_squares import whiten


class Stack(NamedTuple):
    """Blocks of one size."""

    blocks: np.ndarray  # their numbers
    units: np.ndarray  # (block, place in it)

    def arms(self, assigned: np.ndarray) -> list[np.ndarray]:
        """The control units and the treated units, each as (..., block, place in the arm)."""
        treated = assigned[..., self.units]
        units = np.broadcast_to(self.units, treated.shape)
        return [units[arm].reshape(*treated.shape[:-1], -1) for arm in (~treated, treated)]


def stacks(blocks: Groups, n_treated: np.ndarray | int = 0) -> list[Stack]:
    """By rising size. With `n_treated`, the blocks of a stack also have the same arms."""
    shapes = blocks.counts * (len(blocks.codes) + 1) + n_treated
    alike = (np.flatnonzero(shapes == shape) for shape in np.unique(shapes))
    return [
        Stack(same, blocks.order[blocks.starts[same, None] + np.arange(blocks.counts[same[0]])])
        for same in alike
    ]


def whiten_within(
    blocks: Groups, covariates: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The covariates, whitened and centred in each block, and their rank there."""
    whitened, ranks = np.zeros(covariates.shape), np.zeros(len(blocks.counts), int)
    covariates = np.ascontiguousarray(covariates)  # or `take` would copy them for each stack
    for numbers, units in stacks(blocks) if len(covariates) else ():
        x, mass = whiten(pick(covariates, units)), weights[units, None]
        ranks[numbers] = x.any(axis=-1).sum(axis=-1)
        x -= x @ mass / mass.sum(axis=1, keepdims=True)
        whitened[: x.shape[1], units] = x.swapaxes(0, 1)
    return whitened[: ranks.max()], ranks


def pick(table: np.ndarray, units: np.ndarray) -> np.ndarray:
    """A stack of tables, one for each row of `units`. Each assignment may have its own `table`."""
    if table.ndim == 2:
        return table.take(units, axis=1).transpose(*range(1, units.ndim), 0, -1)
    starts = np.arange(0, table.size, table.shape[-1])  # of each assignment's variables
    shape = (len(table), *[1] * (units.ndim - 2), table.shape[1], 1)
    return table.take(units[..., None, :] + starts.reshape(shape))
