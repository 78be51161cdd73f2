"""The ways in which a round of the search changes the plan in the state."""

import numpy as np

from walkcore.arrays import Ints
from walkcore.kernels import inlined, kernel, subroutine
from walkcore.solvers.greedy import NO_PAUSE, fill
from walkcore.solvers.lehmer import draw
from walkcore.solvers.score_state import ScoreState, best_site, gains, place

USUALLY_REMOVED = 6
MOST_REMOVED = 24
MOST_HOMES_COMPARED = 8  # for the one that gets a new hub


@kernel
def restore(state: ScoreState, placed: Ints) -> None:
    state.work[0] += placed.size
    for a in range(placed.shape[0]):
        for j in range(placed.shape[1]):
            if placed[a, j] != state.placed[a, j]:
                place(state, a, j, placed[a, j] - state.placed[a, j])


@inlined
def ruin(state: ScoreState, random: Ints) -> None:
    """Take out placements near a random home, of one category or of all, and now and then any."""
    categories = len(state.left)
    # Restaurants pay off in clusters, which only a large ruin can move.
    wanted = 1 + draw(random, USUALLY_REMOVED if draw(random, 8) else MOST_REMOVED)
    only = draw(random, 2 * categories)
    i = draw(random, len(state.points))
    removed = 0
    for pair in range(state.starts[i], state.starts[i + 1]):
        j = state.site[pair]
        for a in range(categories):
            for _ in range(state.placed[a, j] if a == only or only >= categories else 0):
                if removed < wanted and draw(random, 5):
                    place(state, a, j, -1)
                    removed += 1
    if not removed or not draw(random, 3):
        rows, columns = np.nonzero(state.placed)
        if len(rows):
            pick = draw(random, len(rows))
            place(state, rows[pick], columns[pick], -1)


@inlined
def recreate(state: ScoreState, random: Ints) -> None:
    """Spend the free budget in random order, then let each addition move to its best site."""
    wanting = state.left > 0
    rows, columns = np.empty(state.left.sum(), np.int64), np.empty(state.left.sum(), np.int64)
    added = 0
    while wanting.any():
        choices = np.flatnonzero(wanting)
        a = choices[draw(random, len(choices))]
        j = best_site(state, a, False)
        if j >= 0:
            if added == 0:
                j = _good_site(state, random, a, j)
            place(state, a, j, 1)
            rows[added], columns[added] = a, j
            added += 1
        wanting[a] = j >= 0 and state.left[a] > 0
        # With a shared budget, chance alone would seldom find a good mix of categories.
        if state.shared and added and draw(random, 2):
            for a, j in fill(state, draw(random, 2) > 0, np.inf, NO_PAUSE)[0]:
                rows[added], columns[added] = a, j
                added += 1
            break
    if added > 1:
        relocate(state, rows[: added - 1], columns[: added - 1])


@inlined
def _good_site(state: ScoreState, random: Ints, a: int, best: int) -> int:
    """The best site once every gain is scaled by a random share."""
    gain, allowed, cost = gains(state, a), state.allowed[a], state.cost[a]
    most = 0
    for j in range(len(gain)):
        noisy = gain[j] // 1000 * draw(random, 1000)
        if noisy > most and allowed[j] and state.free[j] > 0 and cost[j] <= state.fund[0]:
            best, most = j, noisy
    return best


@kernel
def relocate(state: ScoreState, rows: Ints, columns: Ints) -> None:
    for step in range(len(rows)):
        a = rows[step]
        place(state, a, columns[step], -1)
        j = best_site(state, a, False)
        if j >= 0:
            place(state, a, j, 1)


@inlined
def open_hub(state: ScoreState, random: Ints) -> None:
    """Put several categories beside a needy home, and pay with the placements least missed.

    Far from everything no single amenity gains enough to start a hub, so no other move would.
    """
    weight, distance = state.home_weight, state.distance
    i = draw(random, len(weight))
    for _ in range(draw(random, MOST_HOMES_COMPARED)):
        other = draw(random, len(weight))
        if weight[other] * distance[other] > weight[i] * distance[i]:
            i = other
    hub = np.full(len(state.left), -1)  # each category's new site
    for a in range(len(hub)):
        if draw(random, 4):
            for j in state.site[state.starts[i] : state.starts[i + 1]]:
                if state.allowed[a, j] and state.free[j]:
                    place(state, a, int(j), 1)
                    hub[a] = j
                    break
    while state.fund[0] < 0 or state.left.min() < 0:
        a, j = _least_missed(state, hub)
        place(state, a, j, -1)
        if j == hub[a]:
            hub[a] = -1
    rows = np.flatnonzero(hub >= 0)
    relocate(state, rows, hub[rows])
    fill(state, False, np.inf, NO_PAUSE)


@subroutine
def _least_missed(state: ScoreState, hub: Ints) -> tuple[int, int]:
    """Among the placements that overspend a budget, and in the hub only if there is no other."""
    overspent = state.left < 0
    only_some = overspent.any()
    rows, columns = np.nonzero(state.placed)
    weakest, highest = 0, -2
    for n in range(len(rows)):
        a, j = rows[n], columns[n]
        if only_some and not overspent[a]:
            continue
        without = -1
        if j != hub[a]:
            place(state, a, j, -1)
            without = state.total[0]
            place(state, a, j, 1)
        if without > highest:
            weakest, highest = n, without
    return rows[weakest], columns[weakest]


@inlined
def swap(state: ScoreState, random: Ints) -> bool:
    """Exchange the sites of two categories near a random home, if there are two that can."""
    i = draw(random, len(state.points))
    a = j = -1
    for pair in range(state.starts[i], state.starts[i + 1]):
        other = int(state.site[pair])
        for b in range(len(state.left)):
            if not state.placed[b, other] or b == a or other == j or draw(random, 2):
                continue
            if a < 0:
                a, j = b, other
            elif state.allowed[a, other] and state.allowed[b, j]:
                # A price is a category's plus a site's, so only rounding can change the total.
                paid = state.cost[a, j] + state.cost[b, other]
                if state.cost[a, other] + state.cost[b, j] > paid + state.fund[0]:
                    return False
                place(state, a, j, -1)
                place(state, b, other, -1)
                place(state, a, other, 1)
                place(state, b, j, 1)
                relocate(state, np.array([b, a]), np.array([j, other]))
                return True
    return False
