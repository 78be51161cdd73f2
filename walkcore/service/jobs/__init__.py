"""The one way to run work in the background: `QUEUE.submit(Job(kind, work))`."""
