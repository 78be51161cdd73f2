"""A program on HiGHS."""

import tempfile
from contextlib import chdir
from pathlib import Path
from typing import Any

import numpy as np

from walkcore.errors import SolverError
from walkcore.solvers.bounds import report_bound, solver_gap
from walkcore.solvers.callbacks import Callbacks
from walkcore.solvers.mip.program import Formulation, Program
from walkcore.solvers.monitor import ROUNDING, Monitor
from walkcore.solvers.processes import ChildProcess


def solve(monitor: Monitor, model: Formulation, **options: object) -> None:
    """The options are HiGHS's own."""
    import highspy

    highs = _load(model.program)
    monitor.measure(*model.program.size)
    if monitor.plan is not None:
        start = highspy.HighsSolution()
        start.col_value = model.values(monitor.plan).tolist()
        highs.setSolution(start)

    callbacks = Callbacks(monitor)

    @callbacks.guard
    def on_solution(event: Any) -> None:
        monitor.offer(model.plan(event.data_out.mip_solution))

    def on_progress(event: Any) -> None:
        callbacks.guard(report_bound)(monitor, event.data_out.mip_dual_bound)
        event.interrupt(callbacks.should_stop)

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_progress)
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.setOptionValue("mip_rel_gap", solver_gap(monitor))
    highs.setOptionValue("mip_abs_gap", ROUNDING / 2)
    highs.setOptionValue("threads", monitor.limits.threads)
    highs.setOptionValue("time_limit", monitor.seconds_left)
    # The thread pool outlives a run, and HiGHS refuses to start on one of another size.
    highspy.Highs.resetGlobalScheduler(True)
    with callbacks:
        highs.run()

    status, known = highs.getModelStatus(), highspy.HighsModelStatus
    if status not in (known.kOptimal, known.kTimeLimit, known.kInterrupt):
        raise SolverError(
            f"HiGHS failed ({highs.modelStatusToString(status)}); try another method."
        )
    if (solution := highs.getSolution()).value_valid:
        monitor.offer(model.plan(solution.col_value))
    if (info := highs.getInfo()).mip_node_count >= 0:  # negative if the search never began
        report_bound(monitor, info.mip_dual_bound, finished=status == known.kOptimal)


def mps(program: Program) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.mps"
        if folder.isascii():
            _load(program, named=True).writeModel(str(path))
        else:
            # HiGHS hands UTF-8 to fopen, which on Windows reads it in the code page. A child can
            # move into the folder, and so needs only the file's name.
            child = ChildProcess()
            try:
                child.submit(_write_from_inside, program, path).result()
            finally:
                child.shutdown()
        return path.read_bytes()


def _write_from_inside(program: Program, path: Path) -> None:
    with chdir(path.parent):
        _load(program, named=True).writeModel(path.name)


def _load(program: Program, *, named: bool = False) -> Any:
    import highspy

    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    matrix = program.matrix()
    highs.passModel(
        *program.size,
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMaximize),
        0.0,
        program.gain,
        np.zeros_like(program.upper),
        program.upper,
        np.where(program.equal, program.limit, -np.inf),
        program.limit,
        matrix.indptr,
        matrix.indices,
        matrix.data,
        program.integer.astype(np.int32),
    )
    if named:
        lp = highs.getLp()
        lp.model_name_ = "walkcore"
        lp.col_names_ = [name for block in program.column_blocks for name in block.names()]
        lp.row_names_ = [name for block in program.row_blocks for name in block.names()]
        highs.passModel(lp)
    return highs
