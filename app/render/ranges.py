"""A range as a table, and in words."""

from app.render.tables import Table, money, who_pays
from app.schemas.ranges import RangeResponse

TOGETHER = "(all together)"
_HEADER = ["parameter", "value", "low", "high", "at_low", "at_high", "is_default"]
_AT_EXTREMES = ["value_for_lowest", "value_for_highest"]


def range_table(answer: RangeResponse) -> Table:
    """A row for each driver, and a last one whose figures are `lowest` and `highest`."""
    extremes = answer.lowest_parameters, answer.highest_parameters
    rows = [
        [*(getattr(driver, name) for name in _HEADER), *(at[driver.parameter] for at in extremes)]
        for driver in answer.drivers
    ]
    rows.append([TOGETHER, None, None, None, answer.lowest, answer.highest, None, None, None])
    return Table([who_pays(answer), range_in_words(answer)], _HEADER + _AT_EXTREMES, rows)


def range_in_words(answer: RangeResponse) -> str:
    if not answer.drivers:
        return "No parameter with a range can move the compensation"
    ends = f"{answer.currency} {money(answer.lowest)} to {money(answer.highest)}"
    change = ": the payer can change" if answer.payer_can_change else ""
    return f"The compensation to us ranges from {ends}{change}"
