"""The searches' own random numbers, which are the same on any machine: Lehmer's generator."""

from walkcore.arrays import Ints
from walkcore.kernels import subroutine

MODULUS = 2147483647


@subroutine
def draw(state: Ints, below: int) -> int:
    """A whole number from 0 up to `below`."""
    state[0] = state[0] * 48271 % MODULUS
    return int(state[0] % below)


@subroutine
def uniform(state: Ints) -> float:
    """A number between 0 and 1."""
    return draw(state, MODULUS) / MODULUS
