"""Adding or rebuilding a region as a job."""

from collections.abc import Callable
from typing import Any

from walkcore.jobs.job import Answer, Job, JobStopped
from walkcore.jobs.queue import BUILD, QUEUE
from walkcore.progress import Progress
from walkcore.regions.building import SAVING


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
