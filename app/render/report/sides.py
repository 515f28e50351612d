"""The parties by name, and who pays whom."""

from typing import NamedTuple, Self

from markupsafe import Markup

from app.render.report.markup import Node, name, words
from app.render.text import printable


class Sides(NamedTuple):
    """The two parties. `first` is the one from whose side amounts are signed."""

    first: str
    second: str
    currency: str

    @classmethod
    def of(cls, request: Node) -> Self:
        given = request["parties"].value or {"us": "Party A", "them": "Party B"}
        names = (printable(" ".join(given[party].split())) for party in ("us", "them"))
        first, second = names
        return cls(first, second, request["market"]["currency"].value)

    @property
    def us(self) -> Markup:
        return name(self.first)

    @property
    def them(self) -> Markup:
        return name(self.second)

    @property
    def unit(self) -> Markup:
        return name(self.currency)

    def direction(self, amount: Node) -> Markup:
        payer, payee = (self.them, self.us) if amount.sign > 0 else (self.us, self.them)
        return words("{} pays {}", payer, payee) if amount.sign else words("Neither party pays")

    def size(self, amount: Node) -> Markup:
        return words('<span class="sum">{} {}</span>', self.unit, amount.size())

    def who_pays(self, amount: Node) -> Markup:
        direction = self.direction(amount)
        return words("{} {}", direction, self.size(amount)) if amount.sign else direction
