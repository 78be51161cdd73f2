"""One file of the user's own, read as a layer: its columns guessed, then corrected."""

from walkcore.ingest.own.choices import ChoiceError, OwnFile, describe
from walkcore.ingest.own.opened import Opened, cleaned, open_own

__all__ = ["ChoiceError", "Opened", "OwnFile", "cleaned", "describe", "open_own"]
