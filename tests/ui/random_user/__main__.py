"""A long run of the random user. After a fault it goes on in a new session."""

import sys
import tempfile
import time
from argparse import ArgumentParser
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.ui.conftest import launch_chromium
from tests.ui.random_user.stage import Fault, staged
from tests.ui.random_user.user import RandomUser


def main():
    parser = ArgumentParser("python -m tests.ui.random_user", description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--actions", type=int, default=3000)
    parser.add_argument("--checkout", type=Path, default=Path(__file__).parents[3])
    parser.add_argument("--page", help="keep mostly to Explore and this one, such as options")
    parser.add_argument("--no-maps", action="store_true", help="turn WebGL off, which is quicker")
    given = parser.parse_args()
    folder, faults = Path(tempfile.mkdtemp(prefix="random-user-")), []
    print(f"The cache, the logs, every action and any screenshots are in {folder}", flush=True)
    with (
        staged(given.checkout.resolve(), folder) as stage,
        sync_playwright() as playwright,
        (folder / "actions.log").open("w", 1, "utf-8") as log,
    ):
        browser = launch_chromium(playwright)
        user = RandomUser(browser, stage, given.seed, given.page, not given.no_maps)
        began = time.monotonic()

        def totals():
            done = len(user.history)
            each = (time.monotonic() - began) / max(done, 1)
            return f"{done} actions, {len(faults)} faults, {each:.2f} s each\n{user.coverage()}\n"

        def note():
            print(len(user.history), f"{time.monotonic() - began:.1f}", user.history[-1], file=log)
            if len(user.history) % 100 == 0:
                print(totals(), flush=True)

        while (before := len(user.history)) < given.actions:
            try:
                user.visit(given.actions, note)
            except Fault as fault:
                faults.append(f"After action {len(user.history)}: {str(fault).splitlines()[0]}")
                print(f"FAULT {fault}\n", flush=True)
                if len(user.history) == before:  # even the first page fails
                    break
        print(f"In all, with seed {given.seed}: {totals()}", *faults, sep="\n")
    sys.exit(bool(faults))


main()
