"""Watching the solvers' child processes."""

import time

import psutil


def wait_for(condition):
    for _ in range(1200):
        if found := condition():
            return found
        time.sleep(0.05)
    raise AssertionError("It never happened")


def workers(parent=None):
    found = []
    for child in psutil.Process(parent).children():
        try:
            found += [child] * ("serve_parent()" in " ".join(child.cmdline()))
        except psutil.Error:
            continue
    return found


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
