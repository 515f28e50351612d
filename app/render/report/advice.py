"""The internal copy's advice to a negotiator."""

from collections.abc import Iterator

from app.render.report.markup import Cell, Node, joined, name, words
from app.render.report.parameters import Parameters
from app.render.report.sides import Sides
from app.render.report.splits import largest_trades
from app.render.report.terms import share_label


def on_the_figure(
    answer: Node, found: Node, parameters: Parameters, sides: Sides
) -> Iterator[Cell]:
    """What matters most, and what the other party is likely to argue."""
    if found and parameters.drivers:
        yield words(
            "<b>Room to negotiate.</b> With plausible parameters, {} can argue for a compensation "
            "as low as {}, and {} for one as high as {}.",
            sides.them, found["lowest"].money(), sides.us, found["highest"].money(),
        )  # fmt: skip
        first = parameters.drivers[0]
        yield words(
            "<b>Agree this parameter first.</b> {}. Alone it takes the compensation from {} to {}. "
            "Given a figure from {}, <code>ctd implied</code> finds the volatility behind it.",
            parameters.of(first).label,
            first["at_low"].money(),
            first["at_high"].money(),
            sides.them,
        )
    if any(driver["is_default"].value for driver in parameters.drivers):
        yield words(
            "<b>Some ranges are defaults,</b> and rest on no data. Set <code>model.ranges</code>, "
            "or take the model from <code>ctd calibrate</code>, before quoting the range."
        )
    trades = largest_trades(answer)
    if len(trades) > 1 and trades[0]["compensation"].sign:
        yield words(
            "<b>Reconcile this trade first.</b> {} has the largest share, {}.",
            trades[0]["id"],
            trades[0]["compensation"].money(),
        )


def on_the_terms(explanation: Node, sides: Sides) -> Iterator[Cell]:
    shares = list(explanation["terms"])
    for sign, lead in ((1, "costs {} most"), (-1, "gains {} most")):
        share = next((share for share in shares if share["compensation"].sign == sign), None)
        if share and len(shares) > 1:
            yield words(
                "<b>The change that {}.</b> {}, at {}.",
                words(lead, sides.us),
                share_label(share.value, sides),
                sides.size(share["compensation"]),
            )
    if free := [share.value for share in shares if not share["compensation"].sign]:
        labels = joined((share_label(share, sides) for share in free), "; ")
        yield words("<b>Changes that add nothing to the figure.</b> {}.", labels)


def before_sending(request: Node, withheld: list[str]) -> Iterator[Cell]:
    if not request["parties"]:
        yield words(
            "<b>Name the parties.</b> Give <code>us</code> and <code>them</code> in parties."
        )
    yield words(
        "<b>Check what is disclosed.</b> The copy to send has the range, each trade's name and "
        "terms, and every curve and parameter in the appendix. To make it, leave out "
        "<code>audience</code>."
    )
    funding = (request[csa]["funding_curve"].value for csa in ("before", "after"))
    if names := [name(curve) for curve in dict.fromkeys(funding) if curve]:
        yield words(
            "<b>A funding curve is disclosed:</b> {}. The figure cannot be checked without it, so "
            "use one that may be shared.",
            joined(names),
        )
    if withheld:
        yield words("<b>Curves left out as unused:</b> {}.", joined(map(name, withheld)))
