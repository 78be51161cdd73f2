"""Set-up's compiling of the kernels, in two halves that can run at once.

The halves share no kernel, as numba does not lock a kernel's index on disk.
"""

import numpy as np

from walkcore import solvers
from walkcore.analysis.links.candidates import Links, Spots
from walkcore.analysis.links.gains import link_gains
from walkcore.model.scenario import Scenario


def compile_score() -> None:
    solvers.warm_up(exact=True)


def compile_the_rest() -> None:
    """Coverage, routing and suggested paths. Nothing is stored in the user's cache."""
    from walkcore.build import build_instances
    from walkcore.sources import read_samples

    solvers.compile_coverage()
    sample = build_instances("sample", read_samples()[0], rules=["planner"])[0]
    homes = Spots(sample.homes.joins, np.zeros((len(sample.homes), 2)))
    link = Links(start=np.array([0]), end=np.array([1]), length_m=np.ones(1))
    list(link_gains(sample, Scenario(sample.area), homes, link))
