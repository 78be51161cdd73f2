"""Constraints that every plan meets, and that give CP-SAT's linear relaxation something to hold.

They are the cut model's limits on the score of each group of homes.
"""

from typing import TYPE_CHECKING

import numpy as np

from walkcore.solvers.cp import rounding
from walkcore.solvers.cp.formulation import IndexModel
from walkcore.solvers.cuts.relaxation import Relaxation
from walkcore.solvers.cuts.rows import SCALE, Rows, rules
from walkcore.solvers.cuts.separation import Separator
from walkcore.solvers.cuts.tree import first_guess
from walkcore.solvers.monitor import Monitor

if TYPE_CHECKING:
    from walkcore.solvers.cp.cpsat import SatEngine

ROUNDS = 30
PER_POINT = 10**10  # coarser than the model's units, so that a row's terms add up within 64 bits
STEP = rounding.PER_POINT * rounding.PER_HOME_WEIGHT // PER_POINT


def add_group_limits(monitor: Monitor, model: IndexModel, engine: "SatEngine") -> None:
    """Maximise the groups' scores instead, each within its limits and rounded in its favour."""
    problem, sat, total_of = monitor.problem, engine.model, engine.cp_model.LinearExpr.weighted_sum
    separator = Separator(problem)
    cuts, size = _binding_cuts(monitor, separator), separator.placements
    gain = -cuts.matrix[:, :size] * (PER_POINT / SCALE)
    gain = gain.ceil().astype(np.int64)
    base = np.ceil(cuts.limit * (PER_POINT / SCALE)).astype(np.int64) + 1
    group_of = cuts.matrix[:, size:].indices

    start = problem.counts(monitor.plan or ())
    counts = []
    for (a, j), most in np.ndenumerate(problem.most_on_site):
        counts.append(engine.variable(0, int(most), int(start[a, j])).expression)
        if most:
            sat.add(counts[-1] == engine.count(model.y[a], j))
    for a, locations in enumerate(model.y):
        sat.add_linear_constraint(sum(counts[a * model.dummy :][: model.dummy]), 0, len(locations))

    limit_at_start = base + gain @ start.ravel()
    weights, totals = rounding.whole_home_weights(problem.home_weight), []
    for group, homes in enumerate(separator.members_by_group()):
        scored, _, high, at_start = (
            STEP - 1 + sum(weights[i] * part for i, part in zip(homes, parts, strict=True))
            for parts in zip(*(model.scores[i] for i in homes), strict=True)
        )
        at_start = int(limit_at_start[group_of == group].min(initial=at_start // STEP))
        totals.append(engine.variable(0, high // STEP, at_start).expression)
        sat.add(STEP * totals[-1] <= scored)
    for row, group in enumerate(group_of):
        entries = slice(*gain.indptr[row : row + 2])
        added = total_of([counts[c] for c in gain.indices[entries]], gain.data[entries].tolist())
        sat.add(totals[group] <= int(base[row]) + added)
    sat.maximize(STEP * sum(totals))


def _binding_cuts(monitor: Monitor, separator: Separator) -> Rows:
    """The cuts that hold the linear relaxation down. Unlike the tree's, none assumes a cutoff."""
    problem, size, groups = monitor.problem, separator.placements, separator.groups
    lower, upper = np.zeros(size), problem.most_on_site.ravel().astype(float)
    shortest, steady = separator.shortest(upper), first_guess(monitor)
    relaxation = Relaxation(np.r_[lower, np.ones(groups)])
    rows = rules(problem, size + groups) + separator.cuts(steady, lower, upper, shortest)
    relaxation.load(rows, np.zeros(size + groups), np.r_[upper, separator.ceilings(shortest)])
    for _ in range(ROUNDS):
        columns = relaxation.solve(monitor.seconds_left, -np.inf).columns
        if columns is None or monitor.should_stop:
            break
        y = np.clip(columns[:size], lower, upper)
        steady = (steady + y) / 2
        cuts = separator.cuts(y, lower, upper, shortest)
        cuts += separator.cuts(steady, lower, upper, shortest)
        relaxation.drop_slack_cuts(columns, SCALE / 10 / groups)
        if not len(broken := cuts[cuts.excess(columns) > 1e-4]):
            break
        relaxation.add(broken)
    return relaxation.rows[~relaxation.rows.is_rule]
