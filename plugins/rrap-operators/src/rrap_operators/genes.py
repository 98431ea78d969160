"""Helpers on arrays of genes, (designs, genes)."""

import numpy as np

import rrap


def is_option(space: rrap.Space) -> np.ndarray:
    """(genes,): whether a gene picks a subsystem's option, and is not a variable."""
    return np.arange(space.genes) < space.subsystems


def extremes(genes: np.ndarray, space: rrap.Space) -> np.ndarray:
    """A mask of the genes of each design's most and least reliable subsystems."""
    q = space.subsystem_unreliability(genes)
    owners = space.owners()
    return (owners == q.argmin(axis=1)[:, None]) | (owners == q.argmax(axis=1)[:, None])


def stretch(designs: int, length: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The first and last position, as columns, of a random stretch."""
    ends = np.sort(rng.integers(length, size=(designs, 2)), axis=1)
    return ends[:, :1], ends[:, 1:]


def exchange(genes: np.ndarray, space: rrap.Space, rng: np.random.Generator) -> np.ndarray:
    """One subsystem goes up an option and another goes down."""
    order = rng.random((len(genes), space.subsystems)).argsort(axis=1)
    rows = np.arange(len(genes))
    moved = genes.copy()
    moved[rows, order[:, 0]] += 1
    moved[rows, order[:, -1]] -= 1
    return moved
