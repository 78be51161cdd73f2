"""Exact solves as jobs. Each runs in a child process, which cancelling kills."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass

from walkcore.hosting import MOST_VISITORS_SOLVING, is_public
from walkcore.jobs.job import Job
from walkcore.jobs.queue import QUEUE, SOLVE
from walkcore.model.result import Result
from walkcore.planning.answers import answer
from walkcore.planning.request import Request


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
