"""The game on deterministic curves, by backward induction on piecewise-linear functions.

What the poster will earn from a call on is piecewise linear in the balance, though not concave.
A call lets one side move the balance within a window, so the function before it is a sliding
maximum or minimum of the one after.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engines.numerics import Array, kernel
from engines.posting.game import Game, Plan, in_order

# Past this many breakpoints the least significant are dropped, and the plan gets an error bound.
MAX_BREAKPOINTS = 8192
_ROUNDING = 1e-14
_BLOCK = 512


class Earnings(NamedTuple):
    """What the poster earns on the spread from one call until the sign changes, by the balance."""

    balances: Array
    values: Array
    error: float


def earnings(game: Game) -> Iterator[Earnings]:
    """One for each call, in order."""
    sizes, changes = game.sizes.tolist(), game.changes.tolist()
    continues, rates = game.continues.tolist(), (game.weights * game.spreads).tolist()

    def step_back(k: int, later: Earnings | None) -> Earnings:
        if later is None or not continues[k + 1]:
            ends = np.array([0.0, sizes[k]])
            return Earnings(ends, rates[k] * ends, later.error if later else 0.0)
        balances, values, dropped = _step_back(
            later.balances, later.values, changes[k + 1], sizes[k], rates[k]
        )
        return Earnings(balances, values, later.error + dropped)

    return in_order(len(sizes), _BLOCK, step_back)


def play(game: Game) -> Plan:
    balances, balance, error = np.empty(len(game.sizes)), abs(game.held[1]), 0.0
    for k, ahead in enumerate(earnings(game)):
        balance = _choose(
            ahead.balances, ahead.values, balance * game.continues[k], game.changes[k]
        )
        balances[k], error = balance, max(error, ahead.error)
    # A choice made on a function that is off by e can lose 2 e.
    return Plan(balances, balances * game.spreads, 2 * error)


def cost(game: Game) -> float:
    """Estimated core-seconds. Each call can add a breakpoint or two."""
    calls = len(game.sizes)
    return calls * (3e-5 + 5e-8 * min(calls, MAX_BREAKPOINTS))


@kernel
def _choose(xs: Array, ys: Array, balance: float, change: float) -> float:
    """The poster's best balance if `change` is to be added, or else the holder's."""
    sign = 1.0 if change >= 0 else -1.0
    high = min(balance + max(change, 0.0), xs[-1])
    low = min(max(balance + min(change, 0.0), 0.0), high)
    j = int(np.searchsorted(xs, low))
    best, best_value = low, sign * _at(xs, ys, max(j - 1, 0), low)
    while j < len(xs) and xs[j] < high:
        if sign * ys[j] > best_value:
            best, best_value = xs[j], sign * ys[j]
        j += 1
    return high if sign * _at(xs, ys, max(j - 1, 0), high) > best_value else best


@kernel
def _at(xs: Array, ys: Array, piece: int, x: float) -> float:
    if piece >= len(xs) - 1 or xs[piece + 1] <= xs[piece]:
        return float(ys[min(piece, len(xs) - 1)])
    share = min(max((x - xs[piece]) / (xs[piece + 1] - xs[piece]), 0.0), 1.0)
    return float(ys[piece] + share * (ys[piece + 1] - ys[piece]))


@kernel
def _step_back(
    xs: Array, ys: Array, change: float, size: float, rate: float
) -> tuple[Array, Array, float]:
    """The function one call earlier, on [0, size], and the most that thinning it has moved it."""
    count = len(xs)
    sign = 1.0 if change >= 0 else -1.0
    # A holder's window [b + change, b] may overhang the ends, where the function is held flat.
    wide_x, wide_y = np.empty(count + 2), np.empty(count + 2)
    wide_x[0], wide_y[0] = 0.0, sign * ys[0]
    for j in range(count):
        wide_x[j + 1], wide_y[j + 1] = xs[j] - min(change, 0.0), sign * ys[j]
    wide_x[-1], wide_y[-1] = max(size + abs(change), wide_x[-2]), sign * ys[-1]
    new_x, new_y = _sliding_maximum(wide_x, wide_y, abs(change), size)

    scale = 0.0
    for j in range(len(new_x)):
        new_y[j] = sign * new_y[j] + rate * new_x[j]
        scale = max(scale, abs(new_y[j]))
    tolerance, moved = _ROUNDING * scale, 0.0
    count = _thin(new_x, new_y, len(new_x), tolerance)
    while count > MAX_BREAKPOINTS:
        tolerance *= 4
        count, moved = _thin(new_x, new_y, count, tolerance), moved + tolerance
    return new_x[:count].copy(), new_y[:count].copy(), moved


@kernel
def _sliding_maximum(xs: Array, ys: Array, width: float, end: float) -> tuple[Array, Array]:
    """g(b) = the maximum of f on [b, b + width], for b from 0 to `end`.

    Until a breakpoint enters or leaves the window, g is the highest of three lines: f at each
    end of the window, and the highest breakpoint inside, which a monotonic queue keeps.
    """
    count = len(xs)
    out_x, out_y = np.empty(6 * count + 8), np.empty(6 * count + 8)
    queue = np.empty(count, dtype=np.intp)
    head = tail = left = right = made = 0
    b = 0.0
    while True:
        while right + 1 < count and xs[right + 1] - width <= b:
            right += 1
            while tail > head and ys[queue[tail - 1]] <= ys[right]:
                tail -= 1
            queue[tail] = right
            tail += 1
        while left + 1 < count and xs[left + 1] <= b:
            left += 1
        while head < tail and queue[head] <= left:
            head += 1
        stop = min(end, xs[left + 1]) if left + 1 < count else end
        stop = min(stop, xs[right + 1] - width) if right + 1 < count else stop

        first_0, first_1 = _at(xs, ys, left, b), _at(xs, ys, left, stop)
        last_0, last_1 = _at(xs, ys, right, b + width), _at(xs, ys, right, stop + width)
        inner = ys[queue[head]] if head < tail else min(first_0, first_1)
        # The highest of three lines bends at most twice, and only where two of them cross.
        one = _crossing(first_0 - last_0, first_1 - last_1)
        two, three = (
            _crossing(first_0 - inner, first_1 - inner),
            _crossing(last_0 - inner, last_1 - inner),
        )
        low, high = min(one, two, three), max(one, two, three)
        middle = max(min(one, two), min(max(one, two), three))
        for share in (0.0, low, middle, high):
            x = b + share * (stop - b)
            if (not made or x > out_x[made - 1]) and x < end and made < len(out_x) - 1:
                ends = max(
                    first_0 + share * (first_1 - first_0), last_0 + share * (last_1 - last_0)
                )
                out_x[made], out_y[made] = x, max(ends, inner)
                made += 1
        if stop >= end:
            out_x[made], out_y[made] = end, max(first_1, last_1, inner)
            return out_x[: made + 1], out_y[: made + 1]
        b = stop


@kernel
def _crossing(start: float, end: float) -> float:
    """How far along a line from `start` to `end` it crosses 0; 0 if it does not."""
    return start / (start - end) if min(start, end) < 0 < max(start, end) else 0.0


@kernel
def _thin(xs: Array, ys: Array, count: int, tolerance: float) -> int:
    """Drop points that lie within `tolerance` of the line that replaces them; return the count."""
    kept, lowest, highest = 0, -1e300, 1e300
    for j in range(1, count):
        slope = (ys[j] - ys[kept]) / (xs[j] - xs[kept])
        if not lowest <= slope <= highest:
            kept += 1
            xs[kept], ys[kept] = xs[j - 1], ys[j - 1]
            slope, lowest, highest = (ys[j] - ys[kept]) / (xs[j] - xs[kept]), -1e300, 1e300
        slack = tolerance / (xs[j] - xs[kept])
        lowest, highest = max(lowest, slope - slack), min(highest, slope + slack)
    xs[kept + 1], ys[kept + 1] = xs[count - 1], ys[count - 1]
    return kept + 2
