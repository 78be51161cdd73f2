"""The Solver lab page: several methods on one scenario, against the clock."""

import streamlit as st

from walkcore.analysis.compare import moves
from walkcore.analysis.outcome import outcome_of
from walkcore.errors import SolverError
from walkcore.hosting import is_public, longest_solve
from walkcore.jobs.solves import Run, SolveJob
from walkcore.model.problem import make_problem
from walkcore.planning.request import Request
from walkcore.solvers.assignment import assignment_mps
from walkcore.solvers.cp import cp_cpo
from walkcore.solvers.method import SOLVERS, Method
from walkcore.text.names import scenario_summary
from walkcore.text.provenance import method_name
from walkcore.ui.state.runs import find_run_again, remember_run, run_in, start_run
from walkcore.ui.state.settings import Settings
from walkcore.ui.widgets import sections
from walkcore.ui.widgets.areas import available_areas
from walkcore.ui.widgets.controls import draw_controls
from walkcore.ui.widgets.opening import show_opening
from walkcore.ui.widgets.page import plain, section
from walkcore.ui.widgets.window import Window, window
from walkcore.viz.charts.race import job_name, race_chart, race_table
from walkcore.viz.html.markup import small_print_html

_CONTENDERS = {
    method_name(name, solver): (name, solver)
    for name, solvers in SOLVERS.items()
    for solver in solvers or [None]
}
_AT_FIRST = ["Greedy", "MILP on HiGHS", "CP on CP-SAT"]
_FILES = {
    "mps": ("the paper’s MILP as an MPS file", assignment_mps),
    "cpo": ("the CP model as a CPO file", cp_cpo),
}


def lab() -> None:
    find_run_again("run", "lab")
    room, areas = window(), available_areas()
    with st.sidebar:
        instance = draw_controls(Settings(), areas, with_method=False)
    question = Settings().question(instance)
    make_problem(question.instance, question.scenario)  # refuses an area with no homes
    purpose = "Run several methods on this scenario, and see how good a plan each finds, how soon."
    show_opening([question.instance], purpose, [])

    _start_controls(question)
    run = remember_run("run", "lab")
    if run is None:
        st.info("Choose the methods and press Run. Their progress and their plans appear here.")
    else:
        asked = run.jobs[0].request
        section("Progress", f"For {scenario_summary(asked.instance, asked.scenario)}.")
        is_over = run.is_over
        st.fragment(_progress, run_every=None if is_over else 0.5)(run, is_over)
        if is_over:
            _plans([job for job in run.jobs if job.result is not None], room)
    if not is_public():  # a model can take gigabytes to write
        _downloads(question)


def _start_controls(question: Request) -> None:
    chosen = st.pills(
        "Methods",
        list(_CONTENDERS),
        selection_mode="multi",
        **Settings().widget("contenders", _AT_FIRST),
    )
    running = run_in("lab")
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        widget = Settings().widget("lab_limit", 15)
        limit = st.number_input("Seconds for each", 1, longest_solve(), width=150, **widget)
        warm = st.checkbox(
            "Start from search’s plan",
            help="Turn this off to compare the solvers on their own.",
            **Settings().widget("lab_warm", True),
        )
        if running is not None and not running.is_over:
            st.button("Cancel", on_click=running.cancel, key="cancel", width=110)
        elif st.button("Run", type="primary", disabled=not chosen, key="run", width=110):
            methods = [
                Method(*contender, time_limit=limit, warm_start=warm)
                for name, contender in _CONTENDERS.items()
                if name in chosen
            ]
            questions = [question.with_method(method) for method in methods]
            # Never from the cache: the times are the point.
            start_run("lab", questions, cache=False)
            st.rerun()


def _progress(run: Run, was_over: bool) -> None:
    if run.is_over and not was_over:
        st.rerun()
    sections.chart_title("Best plan (solid) and bound (dashed)")
    sections.chart(race_chart(run.jobs), "race")
    st.html(
        race_table(run.jobs)
        + small_print_html(
            "Error is how far a score is below the best here. Gap is how far "
            "a method’s own bound is above its score. Time is building and solving the model, "
            "without the second or so that a solver’s process takes to start."
        )
    )
    for job in run.jobs:
        if job.error:
            st.warning(plain(f"{job_name(job)}: {job.error}"))


def _plans(jobs: list[SolveJob], room: Window) -> None:
    outcomes = {
        job_name(job): outcome_of(job.request.instance, job.request.scenario, job.result)
        for job in jobs
        if job.result and (job.result.found_by != "greedy" or job.result.method == "greedy")
    }
    if not outcomes:
        return
    ranked = sorted(outcomes, key=lambda name: -outcomes[name].result.score)
    section("The plans", "The maps pan together. Coloured pins are where the two plans differ.")
    picked = [
        column.selectbox(label, ranked, index, key=f"lab:{label}:{'/'.join(ranked)}")
        for column, label, index in zip(
            st.columns(2), ("On the left", "On the right"), (0, len(ranked) - 1), strict=True
        )
    ]
    a, b = (outcomes[name] for name in picked)
    with st.container(key="map-block"):
        moved = moves(a.result.placements, b.result.placements)
        sections.two_maps(a, b, moved, sections.map_switches(), room)


def _downloads(question: Request) -> None:
    section("The model as a file", "For the scenario now set, to run in a solver of your own.")
    for column, (suffix, (label, write)) in zip(st.columns(2), _FILES.items(), strict=True):
        made = st.session_state.get("model_file")
        if made and made[0] == (question.key, suffix):
            name = f"walkcore-{question.instance.digest[:8]}.{suffix}"
            size = f"{len(made[1]) / 1e6:,.1f} MB"
            column.download_button(f"Download {name} ({size})", made[1], name, on_click="ignore")
        elif column.button(f"Prepare {label}", key=f"prepare:{suffix}"):
            try:
                with column, st.spinner("Writing the model…"):
                    content = write(make_problem(question.instance, question.scenario))
            except SolverError as error:
                column.warning(plain(str(error)))
            else:
                st.session_state["model_file"] = ((question.key, suffix), content)
                st.rerun()
