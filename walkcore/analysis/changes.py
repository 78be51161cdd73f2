"""The what-ifs as fields, for callers that do not hold a scenario."""

from collections.abc import Sequence
from typing import Any

from walkcore.model.changes import Change, changes_in
from walkcore.model.what_ifs import WHAT_IFS
from walkcore.text.changes import describe

__all__ = ["Change", "as_fields", "changes_in", "describe"]


def as_fields(changes: Sequence[Change]) -> dict[str, Any]:
    return {
        kind: row.shape.join([change for change in changes if change.kind == kind])
        for kind, row in WHAT_IFS.items()
    }
