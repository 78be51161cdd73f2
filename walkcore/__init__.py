"""Where should a neighbourhood's next groceries, restaurants and schools go?

The names below are the whole public API. Anything in a submodule may change.
"""

from walkcore.api import (
    build_region,
    evaluate,
    home_scores,
    list_amenities,
    list_areas,
    list_sites,
    read_scenario,
    solve,
    write_scenario,
)
from walkcore.api.matrices import MatrixResult, solve_matrices, to_matrices
from walkcore.api.sweeps import sweep
from walkcore.errors import (
    CacheError,
    ScenarioError,
    SolverError,
    SourceError,
    UnknownAreaError,
    WalkcoreError,
)
from walkcore.model.result import Placement, Result
from walkcore.model.scenario import Scenario
from walkcore.store.instances import Area

__all__ = [
    "Area",
    "CacheError",
    "MatrixResult",
    "Placement",
    "Result",
    "Scenario",
    "ScenarioError",
    "SolverError",
    "SourceError",
    "UnknownAreaError",
    "WalkcoreError",
    "build_region",
    "evaluate",
    "home_scores",
    "list_amenities",
    "list_areas",
    "list_sites",
    "read_scenario",
    "solve",
    "solve_matrices",
    "sweep",
    "to_matrices",
    "write_scenario",
]
