"""The headings that desks give to each field. Spaces within a heading do not count."""

# Short and foreign forms of a heading's words.
SYNONYMS = {
    short: word
    for word, shorts in {
        "currency": "ccy curr cur crncy cncy devise währung waehrung",
        "amount": "amt amounts montant betrag",
        "notional": "nominal notl ntl principal notionals notionnel",
        "receive": "rec rcv rcvd recv receiver received receives receiving receivable receipts",
        "pay": "payer paid pays paying payable",
        "payment": "pmt pmnt pymt payments",
        "float": "flt fltg floating variable",
        "fixed": "fix fxd fixe",
        "frequency": "freq",
        "date": "dt datum",
        "daycount": "daycnt dc dcc dcf daycounter",
        "counterparty": "cpty cp ctpy cparty counterpart contrepartie kontrahent",
        "number": "no num nr nbr",
        "reference": "ref",
        "buy": "bought purchase purchased",
        "sell": "sold sale",
        "forward": "fwd",
        "effective": "eff",
        "maturity": "mat matures mty fälligkeit faelligkeit échéance echeance",
        "settlement": "settle settl sett stl",
        "coupon": "cpn",
        "spread": "sprd spd",
        "index": "idx",
        "transaction": "txn trans",
        "trade": "trd",
        "cashflow": "cf cashflows",
        "calendar": "calendars",
    }.items()
    for short in shorts.split()
}
FILLERS = frozenset(["in", "the", "our", "we", "leg", "pa", "per", "annum", "ind", "indicator"])

_SIDE = "pay receive, receive pay, pay or receive, receive or pay, p r, r p, side, direction"
_DAY_COUNT = (
    "day count, day count convention, day count fraction, day count basis, day basis, accrual basis"
)
_FREQUENCY = "frequency, payment frequency, pay frequency, coupon frequency, period"
_INDEX = "index, index name, rate index, reference rate, benchmark, rate option"
_SPREAD = "spread, margin"


def _after(prefix: str, phrases: str) -> str:
    return ", ".join(f"{prefix} {phrase}" for phrase in phrases.split(", "))


# What each of two legs may state, besides the name itself.
_OF_A_LEG = {
    "currency": "",
    "notional": "notional amount",
    "amount": "cash flow",
    "rate": "fixed rate, coupon, rate index",
    "index": "float index, float rate index, index name, benchmark",
    "type": "rate type, fixed float",
    "spread": "margin, float spread",
    "frequency": "payment frequency",
    "day_count": "basis, day count convention",
    "current_fixing": "fixing, last fixing",
}
# Every field is also known by its own name. Of several ids, the first here is taken.
_HEADINGS = {
    "id": "trade id, deal id, trade number, deal number, trade reference, deal reference, id, "
    "trade, deal, swap id, transaction id, contract id, contract number, ticket, ticket number, "
    "transaction number, transaction reference, contract reference, ticket id, swap number, "
    "swap reference, trade identifier, external id, external reference, reference number, "
    "position id, trade name, reference, identifier, contract, uti, usi, swap, name",
    "type": "product, product type, trade type, deal type, instrument type, swap type, sub type, "
    "product subtype, sub product, contract type, transaction type, security type, "
    "derivative type, typology",
    "description": "trade description, desc, comment, comments, note, notes, remarks, details, "
    "instrument, structure, narrative, product name, product description, memo, asset class",
    "status": "state, trade status, deal status, payment status, active, live",
    "netting_set": "netting set id, netting id, netting agreement, netting group, csa, "
    "csa id, agreement",
    "counterparty": "counterparty name, counterparty id, counterparty code, client, customer",
    "side": f"{_SIDE}, {_after('fixed', _SIDE)}, pay receive fixed, buy sell, b s, long short, "
    "position, trade direction, trade side, payment direction, cash flow direction, out, dir, "
    "buy or sell, long or short, pay receive flag, buy sell flag, swap direction, "
    "fixed rate direction, pay receive fixed rate, flow direction",
    "float_side": f"{_after('float', _SIDE)}, pay receive float",
    "pays_fixed": "pay fixed, is pay",
    "currency": "trade currency, notional currency, payment currency, cash flow currency, "
    "flow currency, deal currency, dealt currency, currency code, amount currency",
    "notional": "notional amount, notional value, size, face, face value, face amount, "
    "trade notional, current notional, original notional, notional outstanding, "
    "outstanding notional, swap notional, local notional, notional local",
    "amount": "payment amount, cash flow, cash flow amount, flow, flow amount, payment, "
    "net amount, net cash flow, net payment, signed amount, dealt amount, settlement amount, "
    "local amount, amount local, undiscounted amount, undiscounted cash flow, projected amount, "
    "projected cash flow, deal amount",
    "base_amount": "base currency amount, base notional, currency 1 amount, amount 1",
    "counter_amount": "counter currency amount, contra amount, quote amount, "
    "quote currency amount, terms amount, currency 2 amount, amount 2",
    "fixed_rate": "fixed, coupon, fixed coupon, coupon rate, swap rate, fixed interest rate, "
    "fixed coupon rate, festzins, taux fixed",
    "rate": "contract rate, deal rate, trade rate, traded rate, interest rate",
    "float_spread": f"{_SPREAD}, {_after('float', _SPREAD)}, float rate spread, index spread",
    "index": f"{_INDEX}, {_after('float', _INDEX)}, float, float rate, underlying, reference index",
    "index_tenor": "float tenor, float index tenor, designated maturity",
    "projection": "",
    "start": "start date, effective, effective date, from, begin, begin date, "
    "commencement date, date start, date effective",
    "end": "end date, maturity, maturity date, termination, termination date, to, final maturity, "
    "final maturity date, date end, date maturity",
    "tenor": "term, swap tenor, swap term, original tenor, original term, length",
    "trade_date": "deal date, traded, execution date, booking date, transaction date",
    "payment_date": "pay date, cash flow date, flow date, due date, due, time, "
    "date of payment, adjusted payment date",
    "settlement": "settlement date, value date, delivery date",
    "date": "",
    "fixed_frequency": _after("fixed", _FREQUENCY),
    "float_frequency": _after("float", _FREQUENCY),
    "frequency": "payment frequency, coupon frequency, accrual frequency",
    "fixed_day_count": f"{_after('fixed', _DAY_COUNT)}, fixed basis",
    "float_day_count": f"{_after('float', _DAY_COUNT)}, float basis",
    "day_count": f"{_DAY_COUNT}, basis",
    "calendar": "holidays, holiday calendar, payment calendar, business centers, business centres",
    "payment_lag_days": "payment lag, pay lag, lag, payment delay, pay delay, payment offset",
    "business_day_convention": "bdc, business day adjustment, date adjustment, bus day conv",
    "date_generation": "date generation rule",
    "end_of_month": "eom",
    "first_regular_date": "",
    "last_regular_date": "",
    "fixing": "",
    "fixing_days": "fixing lag",
    "fixing_calendar": "",
    "fixing_day_count": "",
    "accrued_rate": "",
    "current_fixing": "last fixing, current float rate, last reset rate, reset rate, fixing rate",
    "unpaid_rate": "",
    "pair": "currency pair, fx pair, currencies",
    "fx_rate": "forward rate, outright, outright rate, all rate, forward price, "
    "forward fx rate, fx forward rate, forward outright, contract fx rate, agreed rate",
    "exchange_notional": "notional exchange, exchange of notional, exchange notionals",
    "leg": "leg type, leg number, leg id, flow type, cash flow type, payment type",
    "pay": "",
    "receive": "",
    "pay_amount": "outflow, outflows, cash out, amount pay, amount sell",
    "receive_amount": "inflow, inflows, amount receive, amount buy",
    "pay_currency": "currency pay, currency sell",
    "receive_currency": "currency receive, currency buy",
}


def _phrases() -> dict[str, str]:
    pairs = [(p, field) for field, given in _HEADINGS.items() for p in (*given.split(", "), field)]
    for side, prefixes in (("pay", ("pay", "sell")), ("receive", ("receive", "buy"))):
        for term, given in _OF_A_LEG.items():
            names = filter(None, (*given.split(", "), term))
            pairs += [(prefix + name, f"{side}_{term}") for name in names for prefix in prefixes]
    return {phrase.replace(" ", "").replace("_", ""): field for phrase, field in pairs if phrase}


PHRASES = _phrases()
FIELDS = tuple(dict.fromkeys(PHRASES.values()))

# A heading that is none of those is judged by its words, against these three in turn.
FEATURE = (
    r"strike|caps?|floors?|collar|call(able)?|put(table)?|amorti\w*|accret\w*|up ?front|fees?|"
    r"premium|gearing|leverage|multiplier|barrier|knock\w*|exercise|expiry|option\w*|break|"
    r"cancel\w*|terminated|early termination|step\w*|schedule|inflation|cpi|resett\w+|"
    r"(mtm|fx|notional) resets?|look ?back|lock ?out|cut ?off|shift|compounding|averaging|stub|"
    r"roll|arrears|points|pips|ndf|non deliverable|near|far|zero coupon|extend\w*|cms|"
    r"deleted|void(ed)?|matured|expired|unwind|unwound|novat\w+|closed|close (out|date)"
)
NO_TERM = (
    r"n?pv|mtm|(dv|pv|cs) 01|bpv|delta|gamma|vega|par|market|mark|fair|present|discount\w*|df|"
    r"accrued|equiv\w*|eqv|eq|reporting|converted|pnl|p l|valuation|as ?of|next|spot|"
    r"desk|book|trader|portfolio|entity|broker|strategy|account|sales\w*|source|system|user|lei|"
    r"region|venue|clearing|ccp|created|updated|modified|version|folder|rating|report|collateral|"
    r"accrual (start|end|days|period)|remaining (life|term|tenor|years)|counterparty (type|group)"
)
TERM = (
    r"spread|margin|index|frequency|daycount|day count|notional|rate|coupon|fixing|reset|lag|"
    r"calendar|convention|pay|receive|side|direction|sign|currency|amount|fixed|float|exchange|"
    r"units?|scale|status|type|product|maturity|start|end|effective|buy|sell|quantity|factor|"
    r"dr|cr|debit|credit|lots|contracts"
)
