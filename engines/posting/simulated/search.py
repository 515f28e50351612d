"""The game on one certain path, searched over every balance in whole units of a lattice.

A ranking puts all of a call into one collateral, and takes the other party's reply as given. With
no volatility and a few large calls, that can be far from the best play. On a lattice, a call is a
run of single units, so the best move is a running maximum or minimum over neighbouring cells.
"""

import numpy as np

from engines.numerics import Array, Indices
from engines.posting.simulated.play import Round

# The units in the largest balance. Each is a multiple of most small numbers, and so is its half.
_RESOLUTIONS = (1680, 240, 120, 48, 24)
_MOST_WORK, _MOST_CELLS = 1e8, 6e6
_SLACK = 1e-7


def resolution(paths: Round) -> int:
    """The finest that takes under a second. It is 0 if none with two units for each call does."""
    sizes, kinds = paths.sizes[:, 0], paths.rates.shape[1]
    for units in (units for units in _RESOLUTIONS if units >= 2 * len(sizes)):
        cells, moves = (units + 1.0) ** (kinds - 1), np.abs(np.diff(_in_units(sizes, units))).sum()
        if (
            cells * len(sizes) <= _MOST_CELLS
            and cells * kinds * (moves + 4 * len(sizes)) <= _MOST_WORK
        ):
            return units
    return 0


def searched_shares(paths: Round, units: int) -> Array:
    """`Play.shares`. Each call moves the true balances toward the best cell that it could reach."""
    sizes, rates = paths.sizes[:, 0], paths.rates[:, :, 0]
    totals, unit = _in_units(sizes, units), sizes.max() / units
    cells = np.indices((units + 1,) * (rates.shape[1] - 1))
    values, balances, shares = _values(paths, totals, cells), paths.held, paths.free_shares()
    for k, (size, total) in enumerate(zip(sizes.tolist(), totals.tolist(), strict=True)):
        if not size:
            balances = 0 * balances
            continue
        sign = 1 if size >= balances.sum() else -1
        every = np.concatenate(([total - cells.sum(axis=0)], cells)).reshape(len(balances), -1)
        bounds = np.floor(sign * balances / unit + _SLACK)[:, None]
        allowed = (sign * every >= bounds).all(axis=0) & (every[0] >= 0)
        best = np.where(allowed, sign * values[k].ravel(), -np.inf).argmax()
        wanted = (sign * (every[:, best] * (size / total) - balances)).clip(0)
        balances = balances + wanted * ((size - balances.sum()) / max(wanted.sum(), 1e-300))
        shares[k, :, 0] = balances.clip(0) / size
    return shares


def _in_units(sizes: Array, units: int) -> Array:
    """Whatever is due is at least one."""
    return np.asarray(np.maximum(np.rint(sizes * (units / (sizes.max() or 1.0))), sizes > 0))


def _values(paths: Round, totals: Array, cells: Indices) -> list[Array]:
    """After each call, what the poster will earn, by every balance but the first collateral's."""
    others, found = cells.sum(axis=0), []
    later: Array = np.zeros(cells.shape[1:])
    for k in range(len(totals) - 1, -1, -1):
        total, rates = int(totals[k]), paths.rates[k, :, 0]
        if not total:
            later = np.zeros(others.shape)
        elif k + 1 < len(totals) and totals[k + 1]:
            later = _before_call(later, others, total, int(totals[k + 1]))
        worth = paths.weights[k, 0] * paths.sizes[k, 0] / max(total, 1)
        later = later + worth * np.tensordot(rates[1:] - rates[0], cells, 1)
        found.append(later)
    return found[::-1]


def _before_call(values: Array, others: Indices, before: int, after: int) -> Array:
    """Undo the call a unit at a time. A unit of the first collateral leaves the cell as it is."""
    adds = after > before
    for total in range(after, before, -1 if adds else 1):
        found = values.copy() if adds else np.where(others <= total, values, np.inf)
        for axis in range(values.ndim):
            best, moved = found.swapaxes(0, axis), values.swapaxes(0, axis)
            if adds:
                np.maximum(best[:-1], moved[1:], out=best[:-1])
            else:
                np.minimum(best[1:], moved[:-1], out=best[1:])
        values = found
    return np.where(others <= before, values, 0.0)
