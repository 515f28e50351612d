"""Files written from known values, which their import must give back."""

import csv
import io
from collections.abc import Callable, Sequence
from datetime import timedelta
from functools import partial

from benchmarks.layouts.dice import Dice
from benchmarks.layouts.judge import sample_of
from benchmarks.layouts.page import ListedError, MisreadError
from benchmarks.valid_requests.identities import FaultError, equal, require
from benchmarks.valid_requests.inputs.setting import DOLLARS, valuation_date
from benchmarks.valid_requests.service import RefusedError, Service

_NETTING_SET = """<NettingSetDefinitions><NettingSet><NettingSetId>FUND</NettingSetId>
<ActiveCSAFlag>true</ActiveCSAFlag><CSADetails><Bilateral>Bilateral</Bilateral>
<CSACurrency>{0}</CSACurrency><ThresholdPay>{1}</ThresholdPay>
<ThresholdReceive>{2}</ThresholdReceive><EligibleCollaterals><Currencies>{3}</Currencies>
</EligibleCollaterals></CSADetails></NettingSet></NettingSetDefinitions>"""


def _laid_out(turn: int, dice: Dice, service: Service) -> None:
    """One of `benchmarks.layouts`' files, sent again with any option that a refusal asks for."""
    sample = sample_of(3 * dice.randrange(10**9) + turn)
    options = sample.given | {name: sample.options[name] for name in sample.left_open}
    while True:
        try:
            return sample.check(service.upload(f"imports/{sample.route}", sample.body, options))
        except (MisreadError, ListedError) as error:
            raise FaultError(f"a file is read as it was written: {error}") from None
        except RefusedError as refusal:
            asked = {f: sample.options[f] for f in refusal.fields if f in sample.options}
            if asked.keys() <= options.keys():
                raise
            options |= asked


curves: Callable[[Dice, Service], None] = partial(_laid_out, 0)
history: Callable[[Dice, Service], None] = partial(_laid_out, 1)
trades: Callable[[Dice, Service], None] = partial(_laid_out, 2)


def quotes(dice: Dice, service: Service) -> None:
    """Overnight swaps, in a table or in ORE's market data file."""
    name, today = dice.choice(list(DOLLARS)), valuation_date(dice)
    level = dice.pick(-0.006, 0.012, 0.045)
    tenors = dice.some(("3M", "1Y", "2Y", "5Y", "10Y", "30Y"), 2, 6)
    rates = {tenor: round(level + dice.gauss(0, 0.0003), 6) for tenor in tenors}
    if dice.chance(0.3):
        lines = (f"{today} IR_SWAP/RATE/{name}/2D/1D/{t} {rate}" for t, rate in rates.items())
        body = "\n".join(lines).encode()
    else:
        rows = [[tenor, f"{100 * rate:.4f}"] for tenor, rate in rates.items()]
        body = _table(dice, [[f"Quotes as of {today}"], ["Tenor", f"{name} OIS (%)"], *rows])
    read = service.upload("imports/quotes", body, {"currency": name})["quotes"]
    require(read["valuation_date"] == str(today), "the date is read", read["valuation_date"])
    _check_read(read["overnight"][name]["swaps"], rates)


def csa(dice: Dice, service: Service) -> None:
    """A term sheet, or ORE's netting file."""
    eligible = dice.sample(list(DOLLARS), dice.randint(1, 4))
    ours, theirs = (dice.randrange(1, 50) * 10**6 for _ in range(2))
    margins = {name: dice.randint(-25, -1) / 1e4 for name in eligible if dice.chance(0.4)}
    if dice.chance(0.3):
        listed = "".join(f"<Currency>{name}</Currency>" for name in eligible)
        body, margins = _NETTING_SET.format(eligible[0], ours, theirs, listed).encode(), {}
    else:
        rows = [["Base currency", eligible[0]], ["Eligible collateral", ", ".join(eligible)]]
        rows += [["Our threshold", f"{ours:,}"], ["Their threshold", f"{theirs // 10**6}m"]]
        rows += [[f"{name} margin", f"{1e4 * margin:.0f} bp"] for name, margin in margins.items()]
        body = _table(dice, [["Term", "Current"], *dice.ordered(rows)])
    options = {"currency": eligible[0], "funding_curve": "FUNDING"}
    read = service.upload("imports/csa", body, options)["csa"]
    require(
        sorted(read["eligible"]) == sorted(eligible), "the collateral is read", read["eligible"]
    )
    _check_read(read["thresholds"], {"ours": ours, "theirs": theirs})
    _check_read(read.get("margins", {}), margins)


def model(dice: Dice, service: Service) -> None:
    home, *others = dice.sample(list(DOLLARS), dice.randint(2, 4))
    factors = {
        name: {"volatility": dice.randint(0, 60) / 1e4, "mean_reversion": dice.randint(0, 50) / 100}
        for name in others
    }
    rows = [["Factor", "Volatility", "Mean reversion"]]
    for name, factor in factors.items():
        volatility = factor["volatility"]
        written = dice.pick(f"{1e4 * volatility:.0f} bp", f"{volatility:.2%}")
        rows.append([f"{name} spread", written, f"{factor['mean_reversion']:.2f}"])
    read = service.upload("imports/model", _table(dice, rows), {"currency": home})["model"]
    require(read["factors"].keys() == factors.keys(), "the factors are read", read["factors"])
    for name, factor in factors.items():
        _check_read(read["factors"][name], factor)


def fixings(dice: Dice, service: Service) -> None:
    """A column for each rate, or a row for each fixing."""
    names = {"SOFR": "USD", "€STR": "EUR", "GBP-SONIA": "GBP", "Euribor 6M": "EURIBOR6M"}
    today, chosen = valuation_date(dice), dice.sample(list(names), dice.randint(1, 4))
    days = [str(today - timedelta(back)) for back in range(dice.randint(1, 200), 0, -1)]
    rates = {name: [dice.randint(-500, 9000) / 1e5 for _ in days] for name in chosen}
    cells = {name: [f"{rate:.3%}" for rate in rates[name]] for name in chosen}
    rows = [["Date", *chosen], *map(list, zip(days, *cells.values(), strict=True))]
    if dice.chance(0.5):
        rows = [["Index", "Date", "Fixing"]]
        rows += [[name, *pair] for name in chosen for pair in zip(days, cells[name], strict=True)]
    read = service.upload("imports/fixings", _table(dice, rows), {})["fixings"]
    require(read.keys() == {names[name] for name in chosen}, "the rates are read", list(read))
    for name in chosen:
        own = read[names[name]]
        found, written = (
            zip(own["dates"], own["rates"], strict=True),
            zip(days, rates[name], strict=True),
        )
        _check_read(dict(found), dict(written))


def _table(dice: Dice, rows: Sequence[Sequence[str]]) -> bytes:
    text = io.StringIO()
    delimiter, ending = dice.pick(",", "\t"), dice.pick("\n", "\r\n")
    csv.writer(text, delimiter=delimiter, lineterminator=ending).writerows(rows)
    return text.getvalue().encode(dice.pick("utf-8", "utf-8-sig", "utf-16"))


def _check_read(read: dict[str, float], written: dict[str, float]) -> None:
    law = "a file is read as it was written"
    require(read.keys() == written.keys(), law, read, written)
    for name, value in written.items():
        equal(law, read[name], value, 1e-12 * abs(value))
