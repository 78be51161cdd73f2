"""How the public Overpass server rations itself, for the stand-in to enforce."""

import math
import re

MIB = 2**20


class OverpassRules:
    def __init__(self, clock):
        self.clock, self.slots, self.cool_down_s = clock, 2, 20
        self.taken_until, self.running = [], 0  # the slots that cool down, and those in use
        self.free_s, self.free_bytes = 262_144, 12 * 1024 * MIB
        self.refused_at = -math.inf  # the last 429 or 406

    def is_too_early(self):
        return self.clock.now() < self.refused_at + 30

    def refusal(self, query):
        """None if the query is let in, and then it takes a slot."""
        declared = {"timeout": 180, "maxsize": 512 * MIB}
        declared |= {key: int(n) for key, n in re.findall(r"\[(timeout|maxsize):(\d+)\]", query)}
        if self.slots and self._free_slots() <= 0:
            return 429
        if declared["timeout"] > self.free_s / 2 or declared["maxsize"] > self.free_bytes / 2:
            return 504
        self.taken_until.append(self.clock.now() + self.cool_down_s)
        return None

    def status(self):
        lines = [
            "Connected as: 1",
            "Current time: 2026-01-01T00:00:00Z",
            "Announced endpoint: none",
        ]
        lines.append(f"Rate limit: {self.slots}")
        if self._free_slots() > 0:
            lines.append(f"{self._free_slots()} slots available now.")
        lines += [
            f"Slot available after: 2026-01-01T00:00:00Z, in {int(left)} seconds."
            for left in self._cooling()
        ]
        lines.append("Currently running queries (pid, space limit, time limit, start time):")
        lines += ["4242\t536870912\t180\t2026-01-01T00:00:00Z"] * self.running
        return "\n".join(lines) + "\n"

    def _cooling(self):
        return [left for until in self.taken_until if (left := until - self.clock.now()) > 0]

    def _free_slots(self):
        return self.slots - self.running - len(self._cooling())
