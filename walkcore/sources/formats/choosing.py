"""Which table to read, of a file that holds several."""

from collections.abc import Sequence
from pathlib import PurePosixPath

from walkcore.errors import SourceError
from walkcore.sources.table import column_key


class SeveralTablesError(SourceError):
    def __init__(self, message: str, names: Sequence[str] = ()) -> None:
        hint = "After --replace or --add and the file, table=NAME chooses one."
        super().__init__(message, hint=hint)
        self.names = names


def chosen_table(
    file: str, names: Sequence[str], wanted: str, what: str, likely: Sequence[str] = ()
) -> str:
    """The one called `wanted`, or else the only likely one, or else the only one."""
    named = [name for name in names if column_key(PurePosixPath(name).name) == column_key(wanted)]
    chosen = ([wanted] if wanted in names else named) or likely or names
    if not chosen:
        raise SourceError(f"{file} holds no {what} with geometry.")
    if len(chosen) > 1:
        raise SeveralTablesError(
            f"{file} holds more than one {what} ({', '.join(chosen)}), and none is called "
            f"{wanted}.",
            chosen,
        )
    return chosen[0]
