"""The range's tornado chart, in a report's words."""

from app.render.canvas import Canvas, money_scale
from app.render.report.parameters import Parameters
from app.render.tornado import tornado
from app.schemas.ranges import Driver, RangeResponse

_MOST_BARS = 7


def chart(canvas: Canvas, found: RangeResponse, parameters: Parameters, party: str) -> None:
    """The largest drivers, named and quoted as in the table below it, which has them all."""
    drivers = []
    for node in parameters.drivers[:_MOST_BARS]:
        driver: Driver = node.value
        label, scale, unit = parameters.of(node)
        text = label.striptags() + (f" ({unit.strip()})" if unit else "")
        shown = {"parameter": text, "low": scale * driver.low, "high": scale * driver.high}
        drivers.append(driver.model_copy(update=shown))
    tornado(canvas, found.model_copy(update={"drivers": drivers}))
    axes = canvas.figure.axes[0]
    _, unit = money_scale(max(abs(found.lowest), abs(found.highest)), found.currency)
    canvas.describe(axes, f"Compensation to {party}", unit)
