"""Requests and their answers, through the cache; regions and their history; background jobs."""
