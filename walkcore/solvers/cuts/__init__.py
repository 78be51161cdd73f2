"""The cut model: a MILP with only the placements as decisions, and the score as cuts."""

from walkcore.model.problem import Problem
from walkcore.solvers.cuts.gurobi import solve_on_gurobi
from walkcore.solvers.cuts.relaxation import SCALE
from walkcore.solvers.cuts.separation import Separator
from walkcore.solvers.cuts.tree import Tree
from walkcore.solvers.monitor import Monitor


def solve_with_cuts(monitor: Monitor, solver: str) -> None:
    if solver == "gurobi":
        solve_on_gurobi(monitor)
    else:
        Tree(monitor).search()


def upper_bound(problem: Problem) -> float:
    """A first bound: the score if each home had a plan made for it alone."""
    separator = Separator(problem)
    shortest = separator.shortest(problem.most_on_site.ravel().astype(float))
    return float(separator.ceilings(shortest).sum() / SCALE)


def relaxation_bound(monitor: Monitor) -> None:
    """Report the linear relaxation's bound, without branching."""
    Tree(monitor).search(most_nodes=1)
