"""A program on Gurobi."""

import numpy as np

from walkcore.solvers.bounds import report_bound, solver_gap
from walkcore.solvers.callbacks import run_gurobi
from walkcore.solvers.licences import gurobi_model
from walkcore.solvers.mip.program import Formulation
from walkcore.solvers.monitor import ROUNDING, Monitor


def solve(monitor: Monitor, model: Formulation) -> None:
    with gurobi_model(monitor.limits.threads) as gurobi:
        from gurobipy import GRB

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

        def on_event(where: int) -> None:
            if where == GRB.Callback.MIPSOL:
                monitor.offer(model.plan(gurobi.cbGetSolution(y)))
            elif where == GRB.Callback.MIP:
                report_bound(monitor, gurobi.cbGet(GRB.Callback.MIP_OBJBND))

        gurobi.Params.MIPGap = solver_gap(monitor)
        gurobi.Params.MIPGapAbs = ROUNDING / 2
        bound = run_gurobi(monitor, gurobi, on_event)
        if gurobi.SolCount:
            monitor.offer(model.plan(y.X))
        report_bound(monitor, bound, finished=gurobi.Status == GRB.OPTIMAL)
