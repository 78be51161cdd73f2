"""The assignment model on Gurobi."""

from typing import Any

import numpy as np

from walkcore.errors import SolverError
from walkcore.solvers.assignment.bounds import report_bound, solver_gap
from walkcore.solvers.assignment.formulation import AssignmentModel
from walkcore.solvers.licences import gurobi_model
from walkcore.solvers.monitor import ROUNDING, Monitor


def solve(monitor: Monitor) -> None:
    with gurobi_model(monitor.limits.threads) as gurobi:
        from gurobipy import GRB

        model = AssignmentModel(monitor.problem)
        program = model.program
        kinds = np.where(program.integer, GRB.INTEGER, GRB.CONTINUOUS)
        columns = gurobi.addMVar(len(kinds), ub=program.upper, obj=program.gain, vtype=kinds)
        senses = np.where(program.equal, GRB.EQUAL, GRB.LESS_EQUAL)
        gurobi.addMConstr(program.matrix(), columns, senses, program.limit)
        gurobi.ModelSense = GRB.MAXIMIZE
        monitor.measure(*program.size)
        if monitor.plan is not None:
            columns.Start = model.values(monitor.plan)
        y = columns[: model.y.size]

        def on_event(_: Any, where: int) -> None:
            if where == GRB.Callback.MIPSOL:
                monitor.offer(model.plan(gurobi.cbGetSolution(y)))
            elif where == GRB.Callback.MIP:
                report_bound(monitor, gurobi.cbGet(GRB.Callback.MIP_OBJBND))
            if monitor.should_stop:
                gurobi.terminate()

        gurobi.Params.MIPGap = solver_gap(monitor)
        gurobi.Params.MIPGapAbs = ROUNDING / 2
        gurobi.Params.TimeLimit = monitor.seconds_left
        gurobi.optimize(on_event)

        if gurobi.Status not in (GRB.OPTIMAL, GRB.TIME_LIMIT, GRB.INTERRUPTED):
            raise SolverError(f"Gurobi failed (status {gurobi.Status}); try another method.")
        if gurobi.SolCount:
            monitor.offer(model.plan(y.X))
        # There is no bound to read if Gurobi was stopped before it began.
        bound = getattr(gurobi, "ObjBound", np.inf)
        report_bound(monitor, bound, finished=gurobi.Status == GRB.OPTIMAL)
