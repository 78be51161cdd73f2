"""Short names for the array types in use."""

from walkcore.network.tables import Bools, Floats, Ints, Texts

__all__ = ["Bools", "Floats", "Ints", "Texts"]
