"""ORE's portfolio XML: what is imported values as in QuantLib, and the rest is listed."""

import pytest
import QuantLib as ql

from app.imports.indices import index_named
from tests.app.imports.ore_files import (
    A360,
    BOND,
    TARGET,
    F,
    day,
    fixed,
    fixed_leg,
    floating,
    floating_leg,
    lent,
    only_reason,
    only_trade,
    portfolio,
    rules,
    schedule,
    tags,
    valued,
    warned,
    worth,
)  # fmt: skip

LIFE = ("2026-06-15", "2031-06-15")
YEARS, HALVES = schedule(*LIFE, "1Y", TARGET), schedule(*LIFE, "6M", TARGET)
EXCHANGES = tags(Exchanges=tags(NotionalInitialExchange="true", NotionalFinalExchange="true"))


@pytest.fixture
def value(load, post):
    def of(*legs):
        trade = only_trade(load("trades", portfolio(*legs)))
        return pytest.approx(valued(post, [trade])["a"]["pv_before"], abs=1e-4)

    return of


@pytest.mark.parametrize(
    ("text", "currency", "projection", "overnight"),
    [
        ("USD-SOFR-COMPOUND", "USD", None, True), ("€STR", "EUR", None, True),
        ("EUR-ESTER", "EUR", None, True), ("JPY-TONAR", "JPY", None, True),
        ("EUR-EONIA", "EUR", "EONIA", True), ("Fed Funds", "USD", "FEDFUNDS", True),
        ("6M Euribor", "EUR", "EURIBOR6M", False), ("EURIBOR1Y", "EUR", "EURIBOR12M", False),
        ("GBP-LIBOR-3M", "GBP", "GBPLIBOR3M", False), ("Term SOFR 3M", "USD", "TERMSOFR3M", False),
        ("USD-SOFR-3M", "USD", "TERMSOFR3M", False), ("BBSW", "AUD", "BBSW", False),
    ],
)  # fmt: skip
def test_an_index_is_known_by_its_usual_spellings(text, currency, projection, overnight):
    index = index_named(text)
    assert (index.currency, index.projection, index.is_overnight) == (
        currency,
        projection,
        overnight,
    )


@pytest.mark.parametrize(
    "text",
    ["SOFR avg", "USD-Federal Funds-H.15", "GBP-SOFR", "LIBOR 3M", "EUR-CMS-10Y", "SOFR+10", ""],
)
def test_a_name_that_is_not_wholly_understood_is_no_index(text):
    assert index_named(text) is None


def test_a_plain_swap_states_every_convention(load):
    answer = load("trades", portfolio(fixed_leg(DayCounter="30/360"), floating_leg()))
    assert only_trade(answer) == {
        "id": "a", "type": "swap", "side": "payer", "currency": "EUR", "notional": 1e8,
        "fixed_rate": 0.03, "float_spread": 0.0, "fixed_frequency": "1Y", "float_frequency": "6M",
        "fixed_day_count": "30/360", "float_day_count": "ACT/360", "start": "2026-06-15",
        "end": "2031-06-15", "calendar": "TARGET", "business_day_convention": "MODIFIED_FOLLOWING",
        "date_generation": "FORWARD", "end_of_month": False, "payment_lag_days": 0,
        "projection": "EURIBOR6M", "fixing": "advance", "fixing_days": 2,
        "fixing_calendar": "TARGET", "fixing_day_count": "ACT/360",
    }  # fmt: skip
    assert '"EURIBOR6M" in EUR' in warned(answer, "projection_needed")


@pytest.mark.parametrize(
    ("stated", "same"),
    [
        ({"EndDate": "2031-08-20"}, {}),
        ({"EndDate": "2031-08-20", "Rule": "Backward"}, {"backward": True}),
        ({"FirstDate": "2027-09-15"}, {"first": "2027-09-15"}),
        ({"LastDate": "2030-03-15", "Rule": "Backward"}, {"last": "2030-03-15", "backward": True}),
        ({"StartDate": "2026-06-30", "EndDate": "2031-06-30"}, {}),
        ({"StartDate": "2026-06-30", "EndDate": "2031-06-30", "EndOfMonth": "Y"}, {"month_ends": True}),
        ({"StartDate": "2026-05-31", "EndDate": "2031-05-31", "Convention": "F"}, {"rule": F}),
    ],
)  # fmt: skip
def test_stubs_rolls_and_lags_value_as_in_quantlib(value, stated, same):
    life = stated.get("StartDate", LIFE[0]), stated.get("EndDate", LIFE[1])
    pays = fixed("EUR", schedule(*life, "1Y", TARGET, **same), 1e8, 0.03, A360)
    gets = floating("EUR", schedule(*life, "6M", TARGET, **same), 1e8, "EUR", lag=2)
    overnight = floating_leg("EUR-ESTER", ScheduleData=rules(Tenor="6M", **stated), PaymentLag="2D")
    assert gets - pays == value(fixed_leg(ScheduleData=rules(**stated)), overnight)


def amortising(kind, amount, **more):
    rule = tags(Type=kind, Value=amount, StartDate="2027-06-15", Frequency="1Y", **more)
    return {"Amortizations": tags(AmortizationData=rule)}


@pytest.mark.parametrize(
    ("changes", "millions"),
    [
        ({"Notionals": tags(Notional=[1e8, 8e7])}, [100, 80]),
        ({"Notionals": '<Notional>1e8</Notional><Notional startDate="20280101">5e7</Notional>'}, [100, 100, 50]),
        (amortising("FixedAmount", 3e7), [100, 70, 40, 10, 0]),
        (amortising("RelativeToInitialNotional", 0.1, EndDate="2029-01-01"), [100, 90, 80]),
        (amortising("RelativeToPreviousNotional", 0.5), [100, 50, 25, 12.5, 6.25]),
    ],
)  # fmt: skip
def test_notionals_amortise_as_ore_says(value, changes, millions):
    sizes = [1e6 * each for each in millions]
    assert -fixed("EUR", YEARS, sizes, 0.03, A360) == value(fixed_leg(**changes))


def test_a_change_dated_on_a_holiday_moves_with_its_period(load):
    # 30 May 2027 is a Sunday, and that period starts on Friday the 28th.
    sizes = '<Notional>1e8</Notional><Notional startDate="2027-05-30">5e7</Notional>'
    dates = rules(StartDate="2026-05-30", EndDate="2028-05-30", Convention="P")
    trade = only_trade(load("trades", portfolio(fixed_leg(Notionals=sizes, ScheduleData=dates))))
    assert trade["legs"][0]["notional"] == [1e8, 5e7]


def test_rates_and_spreads_that_step_up_are_exact(value):
    pays = fixed("EUR", YEARS, 1e8, [0.01, 0.02, 0.01, 0.04], A360)
    gets = floating("EUR", HALVES, 1e8, "EURIBOR6M", spread=[0.0, 0.002])
    spreads = tags(Spreads=tags(Spread=[0, 0.002]))
    legs = fixed_leg(tags(Rate=[0.01, 0.02, 0.01, 0.04])), floating_leg(terms=spreads)
    assert gets - pays == value(*legs)


def test_a_zero_coupon_leg_compounds_yearly(value):
    data = tags(Rates=tags(Rate=0.03), Compounding="Compounded")
    leg = fixed_leg(LegType="ZeroCouponFixed", FixedLegData=None, ZeroCouponFixedLegData=data, ScheduleData=rules(Rule="Zero"))  # fmt: skip
    end = day("2031-06-16")
    interest = 1e8 * (1.03 ** ((end - day(LIFE[0])) / 360) - 1)
    assert -worth("EUR", [ql.SimpleCashFlow(interest, end)]) == value(leg)


def test_listed_dates_that_are_regular_are_a_schedule(value):
    dates = tags(Dates=tags(Calendar="TARGET", Dates=tags(Date=[each.ISO() for each in YEARS])))
    assert -fixed("EUR", YEARS, 1e8, 0.03, BOND) == value(fixed_leg(ScheduleData=dates, DayCounter="T360"))  # fmt: skip


def test_a_first_notional_that_is_stated_does_not_reset(load):
    reset = tags(FXReset=tags(ForeignCurrency="EUR", ForeignAmount=1e8, FXIndex="FX-ECB-EUR-USD"))
    euros = fixed_leg(Notionals=tags(Notional=1e8) + EXCHANGES)
    dollars = floating_leg("USD-SOFR", Currency="USD", Notionals=tags(Notional=1.2e8) + reset + EXCHANGES)  # fmt: skip
    _, first, rest = only_trade(load("trades", portfolio(euros, dollars)))["legs"]
    assert (first["notional"], first["end"], first["exchange_notional"]) == (
        1.2e8,
        "2026-12-15",
        True,
    )
    assert (rest["resets_from_leg"], rest["start"], rest["end"]) == (0, "2026-12-15", "2031-06-15")


def test_an_amortising_notional_is_exchanged_as_it_falls(value):
    flags = EXCHANGES.replace(
        "</Exchanges>", tags(NotionalAmortizingExchange="true") + "</Exchanges>"
    )
    sizes = [1e8, 6e7, 2e7]
    owed = fixed("EUR", YEARS, sizes, 0.03, A360) + lent("EUR", YEARS, sizes)
    assert -owed == value(fixed_leg(Notionals=tags(Notional=sizes) + flags))


def test_the_far_exchange_of_an_fx_swap_buys_what_the_near_one_sold(load):
    terms = tags(
        NearDate="2026-06-15", NearBoughtCurrency="EUR", NearBoughtAmount=10, NearSoldCurrency="USD",
        NearSoldAmount=11, FarDate="2027-06-15", FarBoughtAmount=12, FarSoldAmount=10,
    )  # fmt: skip
    flows = only_trade(load("trades", portfolio(terms, kind="FxSwap")))["flows"]
    amounts = [(each.get("currency", "EUR"), each["amount"]) for each in flows]
    assert amounts == [("EUR", 10), ("USD", -11), ("USD", 12), ("EUR", -10)]


def test_an_fx_forward_is_imported_only_if_delivered(load):
    terms = tags(ValueDate="2027-01-02", BoughtCurrency="EUR", BoughtAmount=10, SoldCurrency="USD", SoldAmount=11)  # fmt: skip
    answer = load("trades", portfolio(terms, kind="FxForward"))
    assert only_trade(answer)["sell"] == {"currency": "USD", "amount": 11}
    assert "weekend" in warned(answer, "convention_assumed")
    in_cash = portfolio(terms, tags(Settlement="Cash"), kind="FxForward")
    assert "in cash" in only_reason(load("trades", in_cash))


def test_listed_amounts_are_cash_flows(load):
    amounts = tags(Cashflow='<Amount date="2027-01-02">5</Amount>')
    leg = tags(LegType="Cashflow", Payer="true", Currency="EUR", PaymentConvention="F", PaymentCalendar="TARGET", CashflowData=amounts)  # fmt: skip
    trade = only_trade(load("trades", portfolio(tags(LegData=leg))))
    assert trade["flows"] == [{"time": "2027-01-04", "amount": -5}]


@pytest.mark.parametrize(
    ("leg", "says"),
    [
        (floating_leg(terms=tags(Caps=tags(Cap=0.05))), "Caps"),
        (floating_leg(terms=tags(Floors=tags(Floor=0))), "Floors"),
        (floating_leg(terms=tags(Gearings=tags(Gearing=2))), "Gearings"),
        (floating_leg(terms=tags(IsInArrears="true")), "in arrears"),
        (floating_leg(terms=tags(Novelty=1)), '"Novelty"'),
        (floating_leg("EUR-ESTER", tags(IsAveraged="true")), "averaged"),
        (floating_leg("EUR-ESTER", tags(Lookback="2D")), "lookback"),
        (floating_leg("EUR-ESTER", tags(FixingDays=2)), "lookback"),
        (floating_leg("EUR-ESTER", tags(RateCutoff=2)), "lockout"),
        (floating_leg("EUR-EURIBOR-3M"), "its own tenor"),
        (floating_leg("EUR-CMS-10Y"), "EUR-CMS-10Y"),
        (floating_leg("USD-SOFR"), "quanto"),
        (floating_leg(LegType="CMS"), '"CMS"'),
        (floating_leg(Payer=None), "Payer: It is missing"),
        (floating_leg(Payer="true"), "Both of its legs are paid"),
        (floating_leg(Payer=["true", "false"]), "There are 2"),
        (floating_leg(DayCounter="BUS/252"), "BUS/252"),
        (floating_leg(Notionals=tags(Notional=-1e8)), "below 0"),
        (floating_leg(Notionals=tags(Notional="NaN")), "not a number"),
        (floating_leg(Notionals=tags(Notional=1e8, Exchanges=tags(NotionalFinalExchange="true"))), "only some"),
        (floating_leg(ScheduleData=rules(Tenor="6M", Calendar="BRL")), '"BRL"'),
        (floating_leg(ScheduleData=rules(Tenor="6M", Convention="U"), PaymentConvention="P"), "differs in a payment"),
        (floating_leg(ScheduleData=rules(Tenor="6M", EndDate="2026-01-01")), "must follow"),
        (floating_leg(ScheduleData=rules(Tenor="6M", FirstDate="2040-01-01")), "no schedule"),
        (floating_leg(ScheduleData=rules(Tenor="6M", StartDate="2030-02-28"), DayCounter="30/360"), "30/360 US"),
        (floating_leg(**amortising("Annuity", 1e6)), "Annuity"),
    ],
    ids=lambda value: "" if value.startswith("<") else value,
)  # fmt: skip
def test_a_term_that_we_do_not_value_is_named(load, leg, says):
    assert says in only_reason(load("trades", portfolio(fixed_leg(), leg)))


def test_only_a_mutual_break_may_be_left_out(load):
    def with_break(owner):
        actions = tags(TradeActions=tags(TradeAction=tags(Type="Break", Owner=owner)))
        return load("trades", portfolio(fixed_leg(), floating_leg(), more=actions))

    assert "break" in warned(with_break("Mutual"), "field_ignored")
    assert "a right to end" in only_reason(with_break("Sold"))
