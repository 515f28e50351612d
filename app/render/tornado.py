"""The tornado chart of a range: a bar for each parameter, the widest at the top."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator

from app.render.canvas import COLOURS, Canvas, money_scale
from app.render.ranges import range_in_words
from app.render.text import printable
from app.schemas.ranges import Driver, RangeResponse

_MOST_BARS, _FONT_SIZE = 12, 8.5
_ROW_PIXELS, _FRAME_PIXELS = 36, 125
_LOW: dict[str, Any] = {"facecolor": COLOURS[0]}
_HIGH: dict[str, Any] = {"facecolor": COLOURS[4], "edgecolor": "#555555", "hatch": "///"}
_TOGETHER = "#777777"


def tornado(canvas: Canvas, answer: RangeResponse) -> None:
    """The whole range, and below it how far each end of each parameter moves the compensation.

    Each label is above its bar, so that the bars have the page's width however long the names.
    """
    drivers = answer.drivers[:_MOST_BARS]
    (axes,) = canvas.panels(_FRAME_PIXELS + _ROW_PIXELS * (1 + len(drivers)))
    scale, unit = money_scale(max(abs(answer.lowest), abs(answer.highest)), answer.currency)
    middle, lowest, highest = (
        x / scale for x in (answer.compensation, answer.lowest, answer.highest)
    )
    axes.barh(0, highest - lowest, 0.36, lowest, color=_TOGETHER)
    handles: list[Any] = [axes.axvline(middle, color="black", linewidth=1.2)]
    labels = ["As modelled"]
    if drivers:
        handles += _bars(axes, drivers, middle, scale)
        labels += ["At its low end", "At its high end"]
    if answer.payer_can_change:
        handles.append(axes.axvline(0, color=COLOURS[1], linewidth=1.2, linestyle="--"))
        labels.append("Payer changes")

    room = 0.75 * (canvas.width - (24 if canvas.narrow else 170))  # in points
    for row, label in enumerate(["All together", *(_label(driver, room) for driver in drivers)]):
        _write(axes, row, label)
    _frame(axes, len(drivers), lowest, highest, canvas.width)
    left_out = len(answer.drivers) - len(drivers)
    canvas.describe(axes, range_in_words(answer), f"Compensation to us, {unit}")
    if left_out:
        axes.set_xlabel(f"{axes.get_xlabel()}\nSmaller drivers not shown: {left_out}")
    canvas.legend(axes, handles, labels)


def _bars(axes: Axes, drivers: list[Driver], middle: float, scale: float) -> list[Any]:
    """Where both ends move the figure the same way, each takes half of the row."""
    rows = range(1, 1 + len(drivers))
    moves = [(d.at_low / scale - middle, d.at_high / scale - middle) for d in drivers]
    shared = [low * high > 0 for low, high in moves]
    return [
        axes.barh(
            [row + offset * half for row, half in zip(rows, shared, strict=True)],
            widths,
            [0.18 if half else 0.36 for half in shared],
            middle,
            linewidth=0,
            **style,
        )
        for widths, offset, style in zip(
            zip(*moves, strict=True), (-0.09, 0.09), (_LOW, _HIGH), strict=True
        )
    ]


def _label(driver: Driver, room: float) -> str:
    """No wider than `room`. A long path loses its middle, since both its ends tell it apart."""
    ends, path = f": {driver.low:z.3g} to {driver.high:z.3g}", printable(driver.parameter)
    label, kept = path + ends, len(path)
    while kept > 12 and (share := room / _width(label)) < 1:
        kept = min(kept - 2, int(kept * share**0.5))
        label = f"{path[: kept // 2]}\u2026{path[kept // 2 - kept :]}{ends}"
    return label


def _width(text: str) -> float:
    font = FontProperties(size=_FONT_SIZE)
    return float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0])


def _write(axes: Axes, row: int, label: str) -> None:
    backing = {"facecolor": "white", "linewidth": 0, "pad": 0.5, "alpha": 0.85}
    place = axes.get_yaxis_transform()
    style: dict[str, Any] = {
        "fontsize": _FONT_SIZE,
        "va": "bottom",
        "parse_math": False,
        "clip_on": True,
    }
    axes.text(0.004, row - 0.24, label, transform=place, bbox=backing, in_layout=False, **style)


def _frame(axes: Axes, rows: int, lowest: float, highest: float, width: int) -> None:
    margin = 0.04 * (highest - lowest)
    if margin <= 1e-9 * abs(highest):
        margin = 0.05 * abs(highest) or 1.0
    axes.set_xlim(lowest - margin, highest + margin)
    axes.set_ylim(rows + 0.45, -0.75)
    axes.set_yticks([])
    axes.spines["left"].set_visible(False)
    axes.xaxis.set_major_locator(MaxNLocator(max(3, min(8, width // 90)), steps=[1, 2, 5, 10]))
