"""Exact solves and builds of regions, as jobs."""

import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from walkcore.model.result import Result
from walkcore.progress import Progress
from walkcore.service.answers import answer
from walkcore.service.jobs.queue import BUILD, QUEUE, SOLVE, Answer, Job, JobStopped
from walkcore.service.regions.building import SAVING
from walkcore.service.request import Request
from walkcore.settings import MOST_VISITORS_SOLVING, is_public


class SolveJob(Job[Result]):
    def __init__(self, request: Request, run_id: str, visitor: object, *, cache: bool) -> None:
        def solve(_: Job[Result]) -> Result:
            return answer(request, cache=cache, watch=watch, cancel=self.cancelled, isolate=True)

        def watch(seconds: float, score: float | None, bound: float | None) -> None:
            self.trace.append((seconds, score, bound))

        super().__init__(SOLVE, solve, visitor=visitor, name=run_id)
        # A copy without the Problem, which is large: the job is kept long after it is over.
        self.request = Request(request.instance, request.scenario, request.method)
        self.trace: list[tuple[float, float | None, float | None]] = []


@dataclass(frozen=True, eq=False)
class Run:
    """Solves that were asked for together. Whoever has its id can find it again."""

    id: str
    jobs: tuple[SolveJob, ...]

    @property
    def is_over(self) -> bool:
        return all(job.is_over for job in self.jobs)

    def cancel(self) -> None:
        for job in reversed(self.jobs):  # the waiting ones first, or one might start
            if not job.is_over:
                job.cancel()


def submit_run(requests: Sequence[Request], visitor: object = None, *, cache: bool = True) -> Run:
    run_id = secrets.token_urlsafe(9)
    jobs = tuple(SolveJob(request, run_id, visitor, cache=cache) for request in requests)
    for job in jobs:
        if is_public() and (reason := _reason_to_refuse(visitor)):
            job.refuse(reason)
        QUEUE.submit(job)
    return Run(run_id, jobs)


def find_run(run_id: str) -> Run | None:
    jobs = [job for job in QUEUE.jobs(SOLVE) if isinstance(job, SolveJob) and job.name == run_id]
    return Run(run_id, tuple(jobs)) if jobs else None


def _reason_to_refuse(visitor: object) -> str:
    """A visitor's own solves take turns, so however many they ask for, they count as one."""
    others = {job.visitor for job in QUEUE.unfinished(SOLVE)} - {visitor}
    if len(others) >= MOST_VISITORS_SOLVING:
        return "The server is busy with other solves. Try again in a minute."
    return ""


def submit_build(
    region: str,
    build: Callable[[Progress], Answer],
    then: Callable[[Progress], Answer] | None = None,
) -> Job[Answer]:
    """Cancelling stops `build` at its next report, unless it has begun to save.

    Once it has succeeded, `then` follows as a job of its own.
    """

    def work(job: Job[Answer]) -> Answer:
        is_saving = False

        def report(share: float, step: str) -> None:
            nonlocal is_saving
            if job.cancelled.is_set() and not is_saving:
                raise JobStopped
            is_saving = is_saving or step == SAVING
            job.report(share, step)

        answer = build(report)
        if then is not None and not job.cancelled.is_set():
            submit_build(region, then)
        return answer

    return QUEUE.submit(Job(BUILD, work, name=region))


def find_build(job_id: str | None) -> Job[Any] | None:
    return next((job for job in QUEUE.jobs(BUILD) if job.id == job_id), None)


def unfinished_build(region: str) -> Job[Any] | None:
    return next((job for job in QUEUE.unfinished(BUILD) if job.name == region), None)


def latest_build(region: str) -> Job[Any] | None:
    return next((job for job in reversed(QUEUE.jobs(BUILD)) if job.name == region), None)
