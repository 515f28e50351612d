"""A report as its reader sees it, and the requests that its tests share."""

import base64
import gzip
import json
import re
from contextlib import nullcontext
from decimal import Decimal
from html.parser import HTMLParser
from unittest.mock import patch

from app.schemas.examples.parts import (
    SEVERAL_CURRENCIES,
    SEVERAL_CURRENCIES_BOOK,
    SEVERAL_CURRENCIES_MOVING,
)
from tests.helpers import changed, flows, swap

_VOID = {"meta", "img", "source"}
_INLINE = {"span", "bdi", "b", "i", "a", "code"}
_KINDS = {
    "Swaps": "swap",
    "Trades given leg by leg": "legs",
    "FX forwards": "fx_forward",
    "Cash flows": "cashflows",
}
_PREFIXES = {"spread": "", "outright rate": "", "overnight rate": "rates.", "exchange rate": "fx."}


def factor(volatility, mean_reversion=0.0):
    return {"volatility": volatility, "mean_reversion": mean_reversion}


PARTIES = {"us": "Alpha Bank", "them": "Beta Fund"}
# With one collateral whose curve is its expected path, Ho and Lee give every figure.
HO_LEE = {
    "market": {
        "valuation_date": "2025-02-10",
        "currency": "USD",
        "curves": {"USD": {"flat_rate": 0.03}, "EUR": {"flat_spread": 0.002}, "GBP": {"flat_spread": -0.001}},
        "currencies": {"EUR": {"overnight": {"flat_rate": 0.02}}},
    },
    "model": {"factors": {"EUR": factor(0.004)}, "fit_curves": False},
    "before": {"eligible": ["EUR"]},
    "after": {"eligible": ["USD"]},
    "trades": [flows("bond", (10, 1e8))],
    "parties": PARTIES,
}  # fmt: skip
STILL = changed(HO_LEE, {"model": ...})
CHOICE = changed(HO_LEE, {
    "market.curves.USD": {"pillars": ["1Y", 2.5, "2035-02-12", "40Y"], "zero_rates": [0.0312345678901234, 0.03, 0.033, 0.035], "compounding": "annual", "day_count": "ACT/360"},
    "market.curves.EUR": {"fx_adjusted": {"collateral_rate": {"flat_rate": 0.02}, "spot": 1.1, "pillars": ["1Y", "10Y"], "fx_forwards": [1.1125, 1.245]}},
    "market.curves.GBP": {"pillars": [5, 30], "forward_spreads": [-1e-7, 0.0005]},
    "model": {
        "factors": {"EUR": factor({"pillars": [2, "10Y"], "values": [0.003, 0.002]}, 0.1), "GBP": factor(0.0015, 0.08)},
        "correlations": [{"between": ["gbp", "EUR"], "value": 0.5, "range": [0.2, 0.7]}],
        "ranges": {"EUR": {"volatility": [0.001, 0.004]}},
    },
    "before": {"eligible": ["USD", "eur", "GBP"], "margins": {"gbp": -0.00125}},
    "after": {"eligible": ["USD", "GBP"], "haircuts": {"GBP": 0.02}},
    "engine": {"method": "projection"},
    "buckets": ["2Y", 5],
    "trades": [flows("bond", (10, 1e8), ("3Y", -1234567.891)), flows("empty"), swap("amortising", "2025-02-12", "3Y", notional=[3e7, 2e7, 1e7])],
})  # fmt: skip
_CSAS = {"before": {"eligible": ["USD", "EUR", "GBP"]}, "after": {"eligible": ["USD"]}}
CURRENCIES = (
    SEVERAL_CURRENCIES
    | _CSAS
    | {"trades": SEVERAL_CURRENCIES_BOOK, "engine": {"method": "projection"}, "parties": PARTIES}
)
_MOVING = SEVERAL_CURRENCIES_MOVING["model"]
_FACTORS = {f"{part}.{name}": f for part in ("rates", "fx") for name, f in _MOVING[part].items()}
_FACTORS["EUR"] = {"mean_reversion": _MOVING["factors"]["EUR"]["mean_reversion"]}
THRESHOLDS = changed(SEVERAL_CURRENCIES_MOVING | {"parties": PARTIES}, {
    "model.factors.EUR.volatility": {"pillars": [1, 2], "values": [0.003, 0.002]},
    "before": {"eligible": ["USD", "EUR"], "thresholds": {"theirs": 1e6}, "funding_curve": "FUNDING", "minimum_transfer": 1e5},
    "after": {"eligible": ["USD"], "independent_amount": -5e5, "funding_curve": "FUNDING"},
    # Few parameters are left free, so that the range is quick.
    "model.ranges": {
        name: {kind: [value] * 2 for kind, value in given.items()}
        for name, given in _FACTORS.items()
    },
    "model.correlations": [entry | {"range": [entry["value"]] * 2} for entry in _MOVING["correlations"]],
    "simulation": {"paths": 256, "steps_per_year": 1, "seed": 7},
    "engine": {"method": "projection"},
    "trades": SEVERAL_CURRENCIES_BOOK,
    "trades.0.end": "4Y",
    "trades.2.legs.0.end": "1Y",
    "trades.2.legs.1.end": "1Y",
})  # fmt: skip


class Element:
    def __init__(self, tag, attributes, parent):
        self.tag, self.attributes, self.parent, self.children = tag, attributes, parent, []

    def walk(self):
        for child in self.children:
            if isinstance(child, Element):
                yield child
                yield from child.walk()

    def all(self, tag):
        return [each for each in self.walk() if each.tag == tag]

    def __getitem__(self, name):
        (found,) = (each for each in self.walk() if each.attributes.get("id") == name)
        return found

    def __contains__(self, name):
        return any(each.attributes.get("id") == name for each in self.walk())

    def within(self, test):
        return self if test(self) else self.parent.within(test)

    @property
    def kind(self):
        return self.attributes.get("class", "")

    def text_without(self, skipped):
        if self.tag in ("style", "title") or skipped(self):
            return " "
        parts = (c if isinstance(c, str) else c.text_without(skipped) for c in self.children)
        return "".join(parts) if self.tag in _INLINE else f" {''.join(parts)} "

    @property
    def text(self):
        return " ".join(self.text_without(lambda _: False).split())

    @property
    def rows(self):
        """The cells of each row by its first, with the header's row among them."""
        cells = ([cell.text for cell in row.children] for row in self.all("tr"))
        return {first: rest for first, *rest in cells}

    @property
    def figures(self):
        return [each for each in self.walk() if "data-path" in each.attributes]

    @property
    def path(self):
        steps = self.attributes["data-path"].split("/")[1:]
        return [step.replace("~1", "/").replace("~0", "~") for step in steps]

    @property
    def number(self):
        return Decimal(self.text.replace(",", "")) / int(self.attributes.get("data-scale", 1))

    @property
    def value(self):
        """What its visible text says."""
        if self.kind == "n":
            return int(self.number) if self.number == int(self.number) else float(self.number)
        if self.kind == "code" and self.path[0] == "request":
            name, moved = self.text.split(" ", 1)
            return _PREFIXES[moved] + name
        return {"flag": self.text == "Yes", "empty": []}.get(self.kind, self.text)


class Page(Element, HTMLParser):
    def __init__(self, source):
        Element.__init__(self, "page", {}, None)
        HTMLParser.__init__(self)
        self.source, self._open = source, self
        self.feed(source)
        assert self._open is self

    def handle_starttag(self, tag, attributes):
        self._open.children.append(element := Element(tag, dict(attributes), self._open))
        if tag not in _VOID:
            self._open = element

    def handle_endtag(self, tag):
        assert tag == self._open.tag
        self._open = self._open.parent

    def handle_data(self, data):
        self._open.children.append(data)

    @property
    def file(self):
        """The bytes of the request that a reader can save."""
        (link,) = (a.attributes for a in self.all("a") if "download" in a.attributes)
        content = base64.b64decode(link["href"].partition(",")[2])
        return gzip.decompress(content) if link["download"].endswith(".gz") else content

    @property
    def embedded(self):
        return json.loads(self.file)

    @property
    def everything(self):
        """The source, with each chart and file unpacked."""
        packed = re.compile(r"base64,([^\"]*)")
        return packed.sub(lambda found: base64.b64decode(found[1]).decode("latin-1"), self.source)

    @property
    def chart_text(self):
        return " ".join(re.findall(r"<text\b[^>]*>([^<]*)</text>", self.everything))

    def rebuilt(self):
        """The request that the appendix's tables spell out."""
        tree = {}
        for figure in self["appendix"].figures:
            document, *steps = figure.path
            if document == "request":
                _put(tree, steps, figure.value)
                table = figure.within(lambda element: element.kind.startswith("table"))
                if steps[0] == "trades":
                    _put(tree, [*steps[:2], "type"], _KINDS[table.all("h4")[0].text])
                if steps[1:2] in (["curves"], ["currencies"], ["fixings"], ["factors"], ["rates"]):
                    row = figure.within(lambda element: element.tag == "tr")
                    assert steps[2] in row.text + table.all("h4")[0].text
        return _with_lists(tree)


def _put(tree, steps, value):
    for step in steps[:-1]:
        tree = tree.setdefault(step, {})
    tree[steps[-1]] = value


def _with_lists(tree):
    if not isinstance(tree, dict):
        return tree
    if all(key.isdigit() for key in tree):
        return [_with_lists(tree[str(place)]) for place in range(len(tree))]
    return {key: _with_lists(value) for key, value in tree.items()}


def fetch(client, request, charts=False, **changes):
    """Charts are most of a report's time, so they are blank unless asked for. The client must keep
    no replies, or another test would get this one."""
    with nullcontext() if charts else patch("app.render.canvas.draw", return_value=b""):
        response = client.post("/v1/amendments?format=html", json=request | changes)
    assert response.status_code == 200, response.text
    return Page(response.text)


def amounts(cells):
    return [float(cell.replace(",", "")) for cell in cells]
