"""A mixed-integer program that no solver owns, built a block of columns or rows at a time."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array, csr_array

from walkcore.model.arrays import Bools, Floats, Ints
from walkcore.model.problem import Plan

# Rows within the block, columns and coefficients, which are broadcast against each other.
Entries = tuple[Ints | int, Ints, Floats | float]


@dataclass(frozen=True)
class Block:
    """Columns or rows of one kind. The labels are their subscripts, which name them in a file."""

    name: str
    labels: tuple[Ints, ...]

    def __len__(self) -> int:
        return len(self.labels[0])

    def names(self) -> list[str]:
        pattern = self.name + "_{}" * len(self.labels)
        return list(map(pattern.format, *(label.tolist() for label in self.labels)))


class Program:
    """Maximise `gain @ x`, with `0 <= x <= upper` and each row equal to, or at most, its limit."""

    def __init__(self) -> None:
        self.column_blocks: list[Block] = []
        self.row_blocks: list[Block] = []
        self.gain: Floats = np.empty(0)
        self.upper: Floats = np.empty(0)
        self.integer: Bools = np.empty(0, dtype=bool)
        self.limit: Floats = np.empty(0)
        self.equal: Bools = np.empty(0, dtype=bool)
        self._entries: list[tuple[Ints, Ints, Floats]] = []

    @property
    def size(self) -> tuple[int, int]:
        """Variables and constraints."""
        return len(self.gain), len(self.limit)

    def add_variables(
        self,
        name: str,
        *labels: Ints,
        upper: Floats | Ints | float = 1.0,
        integer: bool = True,
        gain: Floats | float = 0.0,
    ) -> Ints:
        """The new variables' columns. They are binary by default."""
        block, first = Block(name, labels), len(self.gain)
        self.column_blocks.append(block)
        self.gain = np.append(self.gain, np.broadcast_to(gain, len(block)))
        self.upper = np.append(self.upper, np.broadcast_to(upper, len(block)))
        self.integer = np.append(self.integer, np.full(len(block), integer))
        return np.arange(first, len(self.gain))

    def add_rows(
        self,
        name: str,
        count: int,
        *entries: Entries,
        limit: Floats | Ints | float = 0.0,
        equal: bool = False,
    ) -> None:
        self.row_blocks.append(Block(name, (np.arange(count),)))
        for part in entries:
            row, column, value = (array.ravel() for array in np.broadcast_arrays(*part))
            self._entries.append((row + len(self.limit), column, value))
        self.limit = np.append(self.limit, np.broadcast_to(limit, count))
        self.equal = np.append(self.equal, np.full(count, equal))

    def matrix(self) -> csr_array:
        row, column, value = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = coo_array((value, (row, column)), shape=self.size[::-1]).tocsr()
        matrix.eliminate_zeros()
        return matrix


class Formulation(Protocol):
    """A program whose objective is in the monitor's points, and how it stands for plans."""

    program: Program
    y: Ints  # the placements' columns, which come first

    def plan(self, values: ArrayLike) -> Plan:
        """The plan in a solution, of which the values of y will do."""

    def values(self, plan: Plan) -> Floats:
        """Every variable's value under a plan."""
