"""The ways in which a round of the search changes the plan on the board."""

import numpy as np

from walkcore.kernels import inlined, kernel, subroutine
from walkcore.model.arrays import Ints
from walkcore.solvers.board import Board, best_site, gains, place
from walkcore.solvers.greedy import NO_PAUSE, fill

USUALLY_REMOVED = 6
MOST_REMOVED = 24
MOST_HOMES_COMPARED = 8  # for the one that gets a new hub


@subroutine
def draw(state: Ints, below: int) -> int:
    """Lehmer's generator: a number from 0 up to `below`."""
    state[0] = state[0] * 48271 % 2147483647
    return int(state[0] % below)


@kernel
def restore(board: Board, placed: Ints) -> None:
    board.work[0] += placed.size
    for a in range(placed.shape[0]):
        for j in range(placed.shape[1]):
            if placed[a, j] != board.placed[a, j]:
                place(board, a, j, placed[a, j] - board.placed[a, j])


@inlined
def ruin(board: Board, random: Ints) -> None:
    """Take out placements near a random home, of one category or of all, and now and then any."""
    categories = len(board.left)
    # Restaurants pay off in clusters, which only a large ruin can move.
    wanted = 1 + draw(random, USUALLY_REMOVED if draw(random, 8) else MOST_REMOVED)
    only = draw(random, 2 * categories)
    i = draw(random, len(board.points))
    removed = 0
    for pair in range(board.starts[i], board.starts[i + 1]):
        j = board.site[pair]
        for a in range(categories):
            for _ in range(board.placed[a, j] if a == only or only >= categories else 0):
                if removed < wanted and draw(random, 5):
                    place(board, a, j, -1)
                    removed += 1
    if not removed or not draw(random, 3):
        rows, columns = np.nonzero(board.placed)
        if len(rows):
            pick = draw(random, len(rows))
            place(board, rows[pick], columns[pick], -1)


@inlined
def recreate(board: Board, random: Ints) -> None:
    """Spend the free budget in random order, then let each addition move to its best site."""
    wanting = board.left > 0
    rows, columns = np.empty(board.left.sum(), np.int64), np.empty(board.left.sum(), np.int64)
    added = 0
    while wanting.any():
        choices = np.flatnonzero(wanting)
        a = choices[draw(random, len(choices))]
        j = best_site(board, a, False)
        if j >= 0:
            if added == 0:
                j = _good_site(board, random, a, j)
            place(board, a, j, 1)
            rows[added], columns[added] = a, j
            added += 1
        wanting[a] = j >= 0 and board.left[a] > 0
        # With a shared budget, chance alone would seldom find a good mix of categories.
        if board.shared and added and draw(random, 2):
            for a, j in fill(board, draw(random, 2) > 0, np.inf, NO_PAUSE)[0]:
                rows[added], columns[added] = a, j
                added += 1
            break
    if added > 1:
        relocate(board, rows[: added - 1], columns[: added - 1])


@inlined
def _good_site(board: Board, random: Ints, a: int, best: int) -> int:
    """The best site once every gain is scaled by a random share."""
    gain, allowed, cost = gains(board, a), board.allowed[a], board.cost[a]
    most = 0
    for j in range(len(gain)):
        noisy = gain[j] // 1000 * draw(random, 1000)
        if noisy > most and allowed[j] and board.free[j] > 0 and cost[j] <= board.fund[0]:
            best, most = j, noisy
    return best


@kernel
def relocate(board: Board, rows: Ints, columns: Ints) -> None:
    for step in range(len(rows)):
        a = rows[step]
        place(board, a, columns[step], -1)
        j = best_site(board, a, False)
        if j >= 0:
            place(board, a, j, 1)


@inlined
def open_hub(board: Board, random: Ints) -> None:
    """Put several categories beside a needy home, and pay with the placements least missed.

    Far from everything no single amenity gains enough to start a hub, so no other move would.
    """
    weight, distance = board.home_weight, board.distance
    i = draw(random, len(weight))
    for _ in range(draw(random, MOST_HOMES_COMPARED)):
        other = draw(random, len(weight))
        if weight[other] * distance[other] > weight[i] * distance[i]:
            i = other
    hub = np.full(len(board.left), -1)  # each category's new site
    for a in range(len(hub)):
        if draw(random, 4):
            for j in board.site[board.starts[i] : board.starts[i + 1]]:
                if board.allowed[a, j] and board.free[j]:
                    place(board, a, int(j), 1)
                    hub[a] = j
                    break
    while board.fund[0] < 0 or board.left.min() < 0:
        a, j = _least_missed(board, hub)
        place(board, a, j, -1)
        if j == hub[a]:
            hub[a] = -1
    rows = np.flatnonzero(hub >= 0)
    relocate(board, rows, hub[rows])
    fill(board, False, np.inf, NO_PAUSE)


@subroutine
def _least_missed(board: Board, hub: Ints) -> tuple[int, int]:
    """Among the placements that overspend a budget, and in the hub only if there is no other."""
    overspent = board.left < 0
    only_some = overspent.any()
    rows, columns = np.nonzero(board.placed)
    weakest, highest = 0, -2
    for n in range(len(rows)):
        a, j = rows[n], columns[n]
        if only_some and not overspent[a]:
            continue
        without = -1
        if j != hub[a]:
            place(board, a, j, -1)
            without = board.total[0]
            place(board, a, j, 1)
        if without > highest:
            weakest, highest = n, without
    return rows[weakest], columns[weakest]


@inlined
def swap(board: Board, random: Ints) -> bool:
    """Exchange the sites of two categories near a random home, if there are two that can."""
    i = draw(random, len(board.points))
    a = j = -1
    for pair in range(board.starts[i], board.starts[i + 1]):
        other = int(board.site[pair])
        for b in range(len(board.left)):
            if not board.placed[b, other] or b == a or other == j or draw(random, 2):
                continue
            if a < 0:
                a, j = b, other
            elif board.allowed[a, other] and board.allowed[b, j]:
                # A price is a category's plus a site's, so only rounding can change the total.
                paid = board.cost[a, j] + board.cost[b, other]
                if board.cost[a, other] + board.cost[b, j] > paid + board.fund[0]:
                    return False
                place(board, a, j, -1)
                place(board, b, other, -1)
                place(board, a, other, 1)
                place(board, b, j, 1)
                relocate(board, np.array([b, a]), np.array([j, other]))
                return True
    return False
