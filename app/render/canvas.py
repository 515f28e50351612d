"""What the charts share: a figure with none of matplotlib's global state, colours and text."""

import io
import textwrap
import threading
import warnings
from collections.abc import Callable, Sequence
from typing import Any, Literal

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from app.render.text import printable

# Okabe and Ito's, which colour-blind readers can tell apart; yellow is too faint for lines.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.", ":")
_PIXELS_AN_INCH = 96
_NARROW = 560
_drawing = threading.Lock()  # matplotlib shares its fonts and caches between figures

Picture = Literal["png", "svg"]
# What is drawn, and the label of each.
Legend = tuple[Sequence[Any], Sequence[str]]


class Canvas:
    """Panels one above the other, for a page `width` pixels wide.

    Attributes:
        keeps_text: Whether an SVG holds its text as text, and not as outlines. The reader's fonts
            then draw it, so that a name can be in any script.
    """

    def __init__(self, width: int) -> None:
        self.width, self.narrow = width, width < _NARROW
        self.figure = Figure(layout="constrained", facecolor="white")
        self.keeps_text = False

    def panels(self, *heights: int, shared: bool = True) -> list[Axes]:
        """Heights are in pixels."""
        self.figure.set_size_inches(self.width / _PIXELS_AN_INCH, sum(heights) / _PIXELS_AN_INCH)
        grid = self.figure.subplots(
            len(heights), squeeze=False, sharex=shared, height_ratios=heights
        )
        for axes in grid[:, 0]:
            axes.spines[["top", "right"]].set_visible(False)
            axes.grid(color="#dddddd", linewidth=0.6)
            axes.set_axisbelow(True)
            axes.tick_params(labelsize=8.5)
            axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
            axes.ticklabel_format(useOffset=False)
        return list(grid[:, 0])

    def describe(self, axes: Axes, title: str, x: str = "", y: str = "") -> None:
        wrapped = textwrap.fill(printable(title), max(24, (self.width - 90) // 9))
        axes.set_title(wrapped, loc="left", fontsize=10, fontweight="bold", parse_math=False)
        axes.set_xlabel(printable(x), fontsize=9, parse_math=False)
        axes.set_ylabel(printable(y), fontsize=9, parse_math=False)

    def legend(self, axes: Axes, handles: Sequence[Any], labels: Sequence[str]) -> None:
        """Beside the panel, or on a narrow page below the figure, where it can hide no data."""
        shown = [label_of(label) for label in labels]
        style: dict[str, Any] = {"frameon": False, "fontsize": 8.5}
        if self.narrow:
            columns = max(1, min(4, self.width // (60 + 7 * max(map(len, shown)))))
            legend = self.figure.legend(
                handles, shown, loc="outside lower center", ncols=columns, **style
            )
            rows = -(-len(shown) // columns)
            self.figure.set_figheight(self.figure.get_figheight() + 0.2 * rows)
        else:
            legend = axes.legend(handles, shown, loc="upper left", bbox_to_anchor=(1, 1), **style)
        for text in legend.get_texts():
            text.set_parse_math(False)

    def legends(self, panels: Sequence[Axes], legends: Sequence[Legend]) -> None:
        """One for each panel; or on a narrow page, one for all."""
        if self.narrow:
            handles = [handle for each, _ in legends for handle in each]
            legends = [(handles, [label for _, each in legends for label in each])]
        for axes, legend in zip(panels, legends, strict=False):
            self.legend(axes, *legend)


def draw(chart: Callable[[Canvas], None], kind: Picture, width: int) -> bytes:
    file = io.BytesIO()
    with _drawing:
        canvas = Canvas(width)
        chart(canvas)
        blank = {"Date": None, "Creator": None} if kind == "svg" else {"Software": None}
        # Without a salt of our own an SVG's ids are random, and no two would be the same.
        fonts = "none" if canvas.keeps_text else "path"
        settings = matplotlib.rc_context({"svg.hashsalt": "ctd", "svg.fonttype": fonts})
        with settings, warnings.catch_warnings():
            if canvas.keeps_text:
                warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from")
            canvas.figure.savefig(file, format=kind, dpi=2 * _PIXELS_AN_INCH, metadata=blank)
    return file.getvalue()


def line_style(place: int) -> dict[str, Any]:
    """Lines differ in their dashes as well as their colours."""
    return {
        "color": COLOURS[place % len(COLOURS)],
        "linestyle": _DASHES[place % len(_DASHES)],
        "linewidth": 1.5,
    }


def label_of(text: str, most: int = 30) -> str:
    """A user's name, short enough for a legend. One that starts with _ would be left out of it."""
    text = printable(text)
    text = text if len(text) <= most else text[: most - 1] + "\u2026"
    return " " + text if text.startswith("_") else text


def money_scale(largest: float, currency: str) -> tuple[float, str]:
    """What to divide amounts by, and the axis's unit."""
    for scale, word in ((1e9, " billion"), (1e6, " million"), (1e3, " thousand")):
        if largest >= scale:
            return scale, label_of(currency, 12) + word
    return 1.0, label_of(currency, 12)
