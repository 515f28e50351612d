"""A method for each POST route.

Generated from openapi/openapi.json by `make openapi`. Do not edit.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeVar

from collateral_choice import answers
from collateral_choice.arguments import UNSET, Day, File, Number, Object, Objects, Time, Whole
from collateral_choice.base import Answer

AnAnswer = TypeVar("AnAnswer", bound=Answer)


class Routes(ABC):
    @abstractmethod
    def _call(
        self, route: str, kind: type[AnAnswer], request: Any, fields: Mapping[str, Any]
    ) -> AnAnswer: ...
    @abstractmethod
    def _import(
        self, route: str, kind: type[AnAnswer], file: File, options: Mapping[str, Any]
    ) -> AnAnswer: ...
    def curve(
        self,
        request: Object | None = None,
        *,
        market: Object | None = UNSET,
        model: Object | None = UNSET,
        csa: Object | None = UNSET,
        tenors: Iterable[Time] | Literal["nodes"] | None = UNSET,
        horizon: Time | None = UNSET,
        currency: str | None = UNSET,
        engine: Object | None = UNSET,
        ore_curve_id: str | None = UNSET,
    ) -> answers.CurveResponse:
        """The curve that discounts every trade under a CSA, with the collateral choice in it.

        `POST /v1/curves`

        Args:
            request: A whole request, as a dict or a path. The other arguments replace its
                fields.
            market: Today's curves.
            model: How the curves move. Without it the option has its intrinsic value only.
            csa: The CSA whose curve is wanted.
            tenors: Maturities, in any order: years (ACT/365F), ISO dates or tenors. Or `nodes`:
                today, and the days on which log-linear interpolation of the discount factor
                keeps the tolerance on every other day. Default: a standard grid.
            horizon: Where the nodes or the standard grid end. Default: where the first of the
                curves used ends, or 30 years if all are flat; and for nodes, at least 40 years.
            currency: The currency of the flows to discount. Default: the market's. Another
                needs its overnight curve in `market.currencies`.
            engine: The method and its options. Default: `auto`, to 0.1 bp.
            ore_curve_id: The curve's name in the keys that `format=ore` writes. Default: the
                currency and the eligible collateral, as in `USD-IN-USD-EUR`.
        """
        given = {
            "market": market,
            "model": model,
            "csa": csa,
            "tenors": tenors,
            "horizon": horizon,
            "currency": currency,
            "engine": engine,
            "ore_curve_id": ore_curve_id,
        }
        return self._call("/v1/curves", answers.CurveResponse, request, given)

    def compare(
        self,
        request: Object | None = None,
        *,
        market: Object | None = UNSET,
        model: Object | None = UNSET,
        csa: Object | None = UNSET,
        tenors: Iterable[Time] | Literal["nodes"] | None = UNSET,
        horizon: Time | None = UNSET,
        currency: str | None = UNSET,
    ) -> answers.CompareResponse:
        """Every method on one CSA, with its distance from a tight reference and the time it
        took.

        `POST /v1/curves/compare`

        Args:
            request: A whole request, as a dict or a path. The other arguments replace its
                fields.
            market: Today's curves.
            model: How the curves move. Without it the option has its intrinsic value only.
            csa: The CSA whose curve is wanted.
            tenors: Maturities, in any order: years (ACT/365F), ISO dates or tenors. Or `nodes`:
                today, and the days on which log-linear interpolation of the discount factor
                keeps the tolerance on every other day. Default: a standard grid.
            horizon: Where the nodes or the standard grid end. Default: where the first of the
                curves used ends, or 30 years if all are flat; and for nodes, at least 40 years.
            currency: The currency of the flows to discount. Default: the market's. Another
                needs its overnight curve in `market.currencies`.
        """
        given = {
            "market": market,
            "model": model,
            "csa": csa,
            "tenors": tenors,
            "horizon": horizon,
            "currency": currency,
        }
        return self._call("/v1/curves/compare", answers.CompareResponse, request, given)

    def curve_batch(
        self,
        request: Object | None = None,
        *,
        market: Object | None = UNSET,
        model: Object | None = UNSET,
        items: Objects | None = UNSET,
    ) -> answers.CurveBatchResponse:
        """Many curves on one market and model, over every core. A bad item spoils no other.

        `POST /v1/curves/batch`

        Args:
            request: A whole request, as a dict or a path. The other arguments replace its
                fields.
            market: Today's curves.
            model: How the curves move. Without it the option has its intrinsic value only.
            items: The rest of each curve request.
        """
        given = {
            "market": market,
            "model": model,
            "items": items,
        }
        return self._call("/v1/curves/batch", answers.CurveBatchResponse, request, given)

    def amendment(
        self,
        request: Object | None = None,
        *,
        market: Object | None = UNSET,
        model: Object | None = UNSET,
        before: Object | None = UNSET,
        after: Object | None = UNSET,
        trades: Objects | None = UNSET,
        engine: Object | None = UNSET,
        buckets: Iterable[Time] | None = UNSET,
        calls_per_year: Number | None = UNSET,
        missing_fixings: Literal["refuse", "estimate"] | None = UNSET,
        simulation: Object | None = UNSET,
        include_exposure: bool | None = UNSET,
        parties: Object | None = UNSET,
        audience: Literal["counterparty", "internal"] | None = UNSET,
        not_imported: Objects | None = UNSET,
        include_flows: bool | None = UNSET,
        include_explanation: bool | None = UNSET,
    ) -> answers.AmendmentResponse:
        """Who pays whom, and how much, when the CSA over a book of trades is changed.

        `POST /v1/amendments`

        Args:
            request: A whole request, as a dict or a path. The other arguments replace its
                fields.
            market: Today's curves.
            model: How the curves move. Without it the option has its intrinsic value only.
            before: The CSA in force.
            after: The CSA proposed.
            trades: The trades under the CSA, seen from our side.
            engine: The method for both curves, and its options. Default: `auto`, to 0.1 bp.
            buckets: Where each maturity bucket ends, in increasing order: years, ISO dates or
                tenors. One more is added if flows come later. Default: a standard grid out to
                the last flow.
            calls_per_year: For a CSA without substitution: how often collateral is called,
                besides on payment dates. A simulation takes the 250 largest of those.
            missing_fixings: If a period has begun and neither its trade nor `market.fixings`
                has its rate: `refuse`, or `estimate` it as its curve's first forward, with a
                warning. Default: the market's setting.
            simulation: The paths and steps, for a CSA that is simulated.
            include_exposure: Whether an amendment's answer has `exposure`. Its CSV is then that
                table, and its chart and report show it.
            parties: The names that a report calls us and the counterparty. Default: Party A and
                Party B. Only a report uses them.
            audience: Whom a report is for. `internal` adds advice and risk, which the copy to
                send lacks.
            not_imported: Trades under the CSA that `trades` lacks, such as an import's
                `not_imported`. They change no figure. The answer warns of them, and its report,
                workbook and tables list them.
            include_flows: Whether to list each trade's remaining flows.
            include_explanation: Whether to give each changed term's share of the compensation.
        """
        given = {
            "market": market,
            "model": model,
            "before": before,
            "after": after,
            "trades": trades,
            "engine": engine,
            "buckets": buckets,
            "calls_per_year": calls_per_year,
            "missing_fixings": missing_fixings,
            "simulation": simulation,
            "include_exposure": include_exposure,
            "parties": parties,
            "audience": audience,
            "not_imported": not_imported,
            "include_flows": include_flows,
            "include_explanation": include_explanation,
        }
        return self._call("/v1/amendments", answers.AmendmentResponse, request, given)

    def risk(
        self,
        request: Object | None = None,
        *,
        market: Object | None = UNSET,
        model: Object | None = UNSET,
        before: Object | None = UNSET,
        after: Object | None = UNSET,
        trades: Objects | None = UNSET,
        engine: Object | None = UNSET,
        buckets: Iterable[Time] | None = UNSET,
        calls_per_year: Number | None = UNSET,
        missing_fixings: Literal["refuse", "estimate"] | None = UNSET,
        simulation: Object | None = UNSET,
        include_exposure: bool | None = UNSET,
        parties: Object | None = UNSET,
        audience: Literal["counterparty", "internal"] | None = UNSET,
        not_imported: Objects | None = UNSET,
    ) -> answers.RiskResponse:
        """How the compensation moves with each curve, volatility, mean reversion and
        correlation.

        `POST /v1/amendments/risk`

        Args:
            request: A whole request, as a dict or a path. The other arguments replace its
                fields.
            market: Today's curves.
            model: How the curves move. Without it the option has its intrinsic value only.
            before: The CSA in force.
            after: The CSA proposed.
            trades: The trades under the CSA, seen from our side.
            engine: The method for both curves, and its options. Default: `auto`, to 0.1 bp.
            buckets: Where each maturity bucket ends, in increasing order: years, ISO dates or
                tenors. One more is added if flows come later. Default: a standard grid out to
                the last flow.
            calls_per_year: For a CSA without substitution: how often collateral is called,
                besides on payment dates. A simulation takes the 250 largest of those.
            missing_fixings: If a period has begun and neither its trade nor `market.fixings`
                has its rate: `refuse`, or `estimate` it as its curve's first forward, with a
                warning. Default: the market's setting.
            simulation: The paths and steps, for a CSA that is simulated.
            include_exposure: Whether an amendment's answer has `exposure`. Its CSV is then that
                table, and its chart and report show it.
            parties: The names that a report calls us and the counterparty. Default: Party A and
                Party B. Only a report uses them.
            audience: Whom a report is for. `internal` adds advice and risk, which the copy to
                send lacks.
            not_imported: Trades under the CSA that `trades` lacks, such as an import's
                `not_imported`. They change no figure. The answer warns of them, and its report,
                workbook and tables list them.
        """
        given = {
            "market": market,
            "model": model,
            "before": before,
            "after": after,
            "trades": trades,
            "engine": engine,
            "buckets": buckets,
            "calls_per_year": calls_per_year,
            "missing_fixings": missing_fixings,
            "simulation": simulation,
            "include_exposure": include_exposure,
            "parties": parties,
            "audience": audience,
            "not_imported": not_imported,
        }
        return self._call("/v1/amendments/risk", answers.RiskResponse, request, given)

    def range(
        self,
        request: Object | None = None,
        *,
        market: Object | None = UNSET,
        model: Object | None = UNSET,
        before: Object | None = UNSET,
        after: Object | None = UNSET,
        trades: Objects | None = UNSET,
        engine: Object | None = UNSET,
        buckets: Iterable[Time] | None = UNSET,
        calls_per_year: Number | None = UNSET,
        missing_fixings: Literal["refuse", "estimate"] | None = UNSET,
        simulation: Object | None = UNSET,
        include_exposure: bool | None = UNSET,
        parties: Object | None = UNSET,
        audience: Literal["counterparty", "internal"] | None = UNSET,
        not_imported: Objects | None = UNSET,
        include_flows: bool | None = UNSET,
        include_explanation: bool | None = UNSET,
    ) -> answers.RangeResponse:
        """The lowest and highest compensation over plausible parameters, and which matter most.

        `POST /v1/amendments/range`

        Args:
            request: A whole request, as a dict or a path. The other arguments replace its
                fields.
            market: Today's curves.
            model: How the curves move. Without it the option has its intrinsic value only.
            before: The CSA in force.
            after: The CSA proposed.
            trades: The trades under the CSA, seen from our side.
            engine: The method for both curves, and its options. Default: `auto`, to 0.1 bp.
            buckets: Where each maturity bucket ends, in increasing order: years, ISO dates or
                tenors. One more is added if flows come later. Default: a standard grid out to
                the last flow.
            calls_per_year: For a CSA without substitution: how often collateral is called,
                besides on payment dates. A simulation takes the 250 largest of those.
            missing_fixings: If a period has begun and neither its trade nor `market.fixings`
                has its rate: `refuse`, or `estimate` it as its curve's first forward, with a
                warning. Default: the market's setting.
            simulation: The paths and steps, for a CSA that is simulated.
            include_exposure: Whether an amendment's answer has `exposure`. Its CSV is then that
                table, and its chart and report show it.
            parties: The names that a report calls us and the counterparty. Default: Party A and
                Party B. Only a report uses them.
            audience: Whom a report is for. `internal` adds advice and risk, which the copy to
                send lacks.
            not_imported: Trades under the CSA that `trades` lacks, such as an import's
                `not_imported`. They change no figure. The answer warns of them, and its report,
                workbook and tables list them.
            include_flows: Whether to list each trade's remaining flows.
            include_explanation: Whether to give each changed term's share of the compensation.
        """
        given = {
            "market": market,
            "model": model,
            "before": before,
            "after": after,
            "trades": trades,
            "engine": engine,
            "buckets": buckets,
            "calls_per_year": calls_per_year,
            "missing_fixings": missing_fixings,
            "simulation": simulation,
            "include_exposure": include_exposure,
            "parties": parties,
            "audience": audience,
            "not_imported": not_imported,
            "include_flows": include_flows,
            "include_explanation": include_explanation,
        }
        return self._call("/v1/amendments/range", answers.RangeResponse, request, given)

    def amendment_batch(
        self,
        request: Object | None = None,
        *,
        market: Object | None = UNSET,
        model: Object | None = UNSET,
        items: Objects | None = UNSET,
    ) -> answers.AmendmentBatchResponse:
        """Many amendments on one market and model, over every core. A bad item spoils no other.

        `POST /v1/amendments/batch`

        Args:
            request: A whole request, as a dict or a path. The other arguments replace its
                fields.
            market: Today's curves.
            model: How the curves move. Without it the option has its intrinsic value only.
            items: The rest of each amendment request.
        """
        given = {
            "market": market,
            "model": model,
            "items": items,
        }
        return self._call("/v1/amendments/batch", answers.AmendmentBatchResponse, request, given)

    def check_trades(
        self,
        request: Object | None = None,
        *,
        market: Object | None = UNSET,
        trades: Objects | None = UNSET,
        missing_fixings: Literal["refuse", "estimate"] | None = UNSET,
    ) -> answers.TradeCheckResponse:
        """Every trade that an amendment on this market would refuse, and why. Nothing is
        priced.

        `POST /v1/trades/check`

        Args:
            request: A whole request, as a dict or a path. The other arguments replace its
                fields.
            market: Today's curves, with the currencies and fixings that the trades need.
            trades: The trades to check. Send a larger book in parts.
            missing_fixings: As in an amendment: whether a running period with no rate is a
                fault, or is estimated.
        """
        given = {
            "market": market,
            "trades": trades,
            "missing_fixings": missing_fixings,
        }
        return self._call("/v1/trades/check", answers.TradeCheckResponse, request, given)

    def no_substitution(
        self,
        request: Object | None = None,
        *,
        market: Object | None = UNSET,
        model: Object | None = UNSET,
        csa: Object | None = UNSET,
        exposure: Object | None = UNSET,
        trades: Objects | None = UNSET,
        calls_per_year: Number | None = UNSET,
        missing_fixings: Literal["refuse", "estimate"] | None = UNSET,
        method: Literal["auto", "exact", "simulation"] | None = UNSET,
        simulation: Object | None = UNSET,
    ) -> answers.NoSubstitutionResponse:
        """The posting plan, curve and value when posted collateral cannot be swapped.

        `POST /v1/no-substitution`

        Args:
            request: A whole request, as a dict or a path. The other arguments replace its
                fields.
            market: Today's curves.
            model: How the curves move. Without it the option has its intrinsic value only.
            csa: Its terms, with what is held now in `initial_collateral`.
            exposure: The exposure at each call.
            trades: Or trades, whose exposure is their value on the base curve. It moves with
                the model's `rates` and `fx`, and without them is today's forward profile.
            calls_per_year: With `trades`: how often collateral is called, besides on each
                payment date. A simulation takes the 250 largest of those.
            missing_fixings: If a period has begun and neither its trade nor `market.fixings`
                has its rate: `refuse`, or `estimate` it as its curve's first forward, with a
                warning. Default: the market's setting.
            method: `exact` takes two collaterals with margins alone, and a certain exposure.
                `simulation` takes any CSA. Default: `exact` if it can, or a search if nothing
                moves, or else `simulation`.
            simulation: For method `simulation`.
        """
        given = {
            "market": market,
            "model": model,
            "csa": csa,
            "exposure": exposure,
            "trades": trades,
            "calls_per_year": calls_per_year,
            "missing_fixings": missing_fixings,
            "method": method,
            "simulation": simulation,
        }
        return self._call("/v1/no-substitution", answers.NoSubstitutionResponse, request, given)

    def sticky(
        self,
        request: Object | None = None,
        *,
        spread: Object | None = UNSET,
        switch_rate: Number | None = UNSET,
        hazard_rate: Number | None = UNSET,
        fraction: Number | None = UNSET,
    ) -> answers.StickyResponse:
        """The value of a choice of collateral that can be switched only at a limited rate.

        `POST /v1/sticky`

        Args:
            request: A whole request, as a dict or a path. The other arguments replace its
                fields.
            spread: The spread earned on the fraction.
            switch_rate: The most that the fraction can move, per year.
            hazard_rate: The rate at which the choice ends, per year.
            fraction: The share held today in the collateral that earns the spread, from 0 to 1.
        """
        given = {
            "spread": spread,
            "switch_rate": switch_rate,
            "hazard_rate": hazard_rate,
            "fraction": fraction,
        }
        return self._call("/v1/sticky", answers.StickyResponse, request, given)

    def convexity(
        self,
        request: Object | None = None,
        *,
        underlying: Object | None = UNSET,
        adjustments: Objects | None = UNSET,
        strikes: Iterable[Number] | None = UNSET,
        valuation_date: Day | None = UNSET,
    ) -> answers.ConvexityResponse:
        """A forward, and options on it, under another funding, payment date or currency.

        `POST /v1/convexity`

        Args:
            request: A whole request, as a dict or a path. The other arguments replace its
                fields.
            underlying: What is paid, with its forward under its natural funding, date and
                currency.
            adjustments: Each way in which the payment differs from that.
            strikes: Strikes of options on the underlying, in its units.
            valuation_date: Today, as an ISO date. It is needed only where a time is given as a
                date.
        """
        given = {
            "underlying": underlying,
            "adjustments": adjustments,
            "strikes": strikes,
            "valuation_date": valuation_date,
        }
        return self._call("/v1/convexity", answers.ConvexityResponse, request, given)

    def market(
        self,
        request: Object | None = None,
        *,
        valuation_date: Day | None = UNSET,
        currency: str | None = UNSET,
        overnight: Object | None = UNSET,
        fx: Objects | None = UNSET,
        term_rates: Object | None = UNSET,
        interpolation: Literal["spread", "discount_factor"] | None = UNSET,
        collateral: str | None = UNSET,
        fixings: Object | None = UNSET,
    ) -> answers.MarketResponse:
        """A market from par rates, futures, FX points and basis spreads, ready to paste.

        `POST /v1/markets`

        Args:
            request: A whole request, as a dict or a path. The other arguments replace its
                fields.
            valuation_date: Today, as an ISO date.
            currency: The currency of the market that is built, and so of its answers: one of
                `overnight`.
            overnight: Each currency's quotes on its overnight rate, by its code.
            fx: A pair for each currency but one, which they all share.
            term_rates: Projection curves for rates that are fixed in advance, by the name that
                trades will use.
            interpolation: What is log-linear between a currency's FX quotes: its curve under
                the common currency's cash over its overnight curve; or that curve itself, as in
                QuantLib and ORE.
            collateral: The common currency, whose cash collateralises the FX quotes. Default:
                the one that the pairs share. With one pair it is USD, or else EUR, or else
                `currency`.
            fixings: Past rates, as in a market, to which they pass. A future that has begun
                needs them.
        """
        given = {
            "valuation_date": valuation_date,
            "currency": currency,
            "overnight": overnight,
            "fx": fx,
            "term_rates": term_rates,
            "interpolation": interpolation,
            "collateral": collateral,
            "fixings": fixings,
        }
        return self._call("/v1/markets", answers.MarketResponse, request, given)

    def calibrate(
        self,
        request: Object | None = None,
        *,
        histories: Object | None = UNSET,
        step: Whole | None = UNSET,
        rates: Object | None = UNSET,
        fx: Object | None = UNSET,
        currency: str | None = UNSET,
        correlate_rates_with_spreads: bool | None = UNSET,
        remove_noise: bool | None = UNSET,
        step_weeks: Whole | None = UNSET,
    ) -> answers.CalibrationResponse:
        """Volatilities, mean reversions and correlations from histories of curves.

        `POST /v1/calibrations`

        Args:
            request: A whole request, as a dict or a path. The other arguments replace its
                fields.
            histories: By the name of the market's curve. Give spreads over the base, or
                outright rates for all. Beside spreads, or with `currency`, such as `rates.USD`
                and `fx.EUR` stand for entries of `rates` and `fx`.
            step: How many observations each change spans. Longer steps see through day-to-day
                noise. The default suits daily data.
            rates: Each currency's own overnight zero curve, by currency. `histories` are then
                spreads.
            fx: Each other currency's spot rate against the market's, by currency.
            currency: The market's currency, such as `USD`. FX rates are checked against it.
            correlate_rates_with_spreads: True puts those correlations in the model, which then
                cannot value flows in another currency. They are measured either way.
            remove_noise: True estimates from the part of each change that does not reverse at
                once. Where quotes are noisy, that removes a bias and narrows the ranges.
            step_weeks: In place of `step`: about how many weeks each change spans, however
                often the histories are observed. 4 gives a step of 20 on daily data, 4 on
                weekly and 1 on monthly.
        """
        given = {
            "histories": histories,
            "step": step,
            "rates": rates,
            "fx": fx,
            "currency": currency,
            "correlate_rates_with_spreads": correlate_rates_with_spreads,
            "remove_noise": remove_noise,
            "step_weeks": step_weeks,
        }
        return self._call("/v1/calibrations", answers.CalibrationResponse, request, given)

    def implied(
        self,
        request: Object | None = None,
        *,
        market: Object | None = UNSET,
        model: Object | None = UNSET,
        free: Iterable[str] | None = UNSET,
        quotes: Objects | None = UNSET,
        by_period: bool | None = UNSET,
        bounds: Object | None = UNSET,
        engine: Object | None = UNSET,
    ) -> answers.ImpliedResponse:
        """The parameters that meet quoted adjustments, a counterparty's figure, or swaptions.

        `POST /v1/calibrations/implied`

        Args:
            request: A whole request, as a dict or a path. The other arguments replace its
                fields.
            market: Today's curves.
            model: Where the search starts. All that is not free is kept.
            free: The parameters to fit, such as `factors.EUR.volatility`,
                `rates.USD.mean_reversion`, `fx.EUR.volatility` or `correlations.EUR.GBP`; or
                `volatility_scale`, which multiplies every volatility in `factors`. A volatility
                by period frees each of its periods.
            quotes: The figures to meet.
            by_period: Whether each free volatility of a spread or a rate gets new periods,
                which end at the maturities of the quotes that depend on it. A swaption's is its
                expiry.
            bounds: The lowest and highest value to try, by a path in `free`, in the parameter's
                own unit. Default: from 0 to 0.05 for a volatility, 1 for that of FX and 3 for a
                mean reversion, or to four times the start if that is more.
            engine: The method that values adjustments and compensations. Default: `auto`, to
                0.1 bp.
        """
        given = {
            "market": market,
            "model": model,
            "free": free,
            "quotes": quotes,
            "by_period": by_period,
            "bounds": bounds,
            "engine": engine,
        }
        return self._call("/v1/calibrations/implied", answers.ImpliedResponse, request, given)

    def import_curves(
        self,
        file: File,
        *,
        sheet: str | None = None,
        encoding: str | None = None,
        unit: Literal["decimal", "percent", "bp"] | None = None,
        date_order: Literal["dmy", "mdy", "ymd"] | None = None,
        decimal: Literal["point", "comma"] | None = None,
        mapping: str | Mapping[str, Any] | None = None,
        columns: str | Iterable[str] | None = None,
        name: str | None = None,
        compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"]
        | None = None,
        day_count: Literal["ACT/365F", "ACT/360"] | None = None,
        header_row: Whole | None = None,
        first_row: Whole | None = None,
        currency: str | None = None,
        valuation_date: Day | None = None,
        values: Literal[
            "discount_factors", "zero_rates", "zero_spreads", "forward_rates", "forward_spreads"
        ]
        | None = None,
        base: str | None = None,
    ) -> answers.CurvesImported:
        """A market from a table of curves, wide or long.

        `POST /v1/imports/curves`

        Args:
            file: A CSV, XLSX or XLS file. Give its path or its bytes, or a data frame.
            sheet: The name of the worksheet, if several hold tables.
            encoding: The code page of a text file that is neither Unicode nor Windows-1252,
                such as `cp1250`.
            unit: The unit of rates and spreads, where no cell or heading states it.
            date_order: The order of day, month and year, where no date settles it.
            decimal: The decimal mark, where no number settles it.
            mapping: What columns hold, as `heading=meaning` with commas between, or as a JSON
                object. A column may be named by its letter, as `column C`. The meaning `ignore`
                leaves it out.
            columns: The headings of the columns to read, or the curves of a long file,
                separated by commas.
            name: A name for the file's only curve.
            compounding: How rates compound, where the file does not say or is in doubt.
                Default: `continuous`.
            day_count: How rates accrue, where the file does not say or is in doubt. Default:
                `ACT/365F`.
            header_row: The row of headings, counted from 1, if another is taken for it.
            first_row: The first row of data, if rows of other numbers lie between it and the
                headings.
            currency: The currency that the curves discount, such as `USD`.
            valuation_date: Today, as an ISO date, where the file does not give it.
            values: What the numbers are, where they are not plainly discount factors and no
                heading says.
            base: The name of the reference curve, if none is named as `currency` is.
        """
        given = {
            "sheet": sheet,
            "encoding": encoding,
            "unit": unit,
            "date_order": date_order,
            "decimal": decimal,
            "mapping": mapping,
            "columns": columns,
            "name": name,
            "compounding": compounding,
            "day_count": day_count,
            "header_row": header_row,
            "first_row": first_row,
            "currency": currency,
            "valuation_date": valuation_date,
            "values": values,
            "base": base,
        }
        return self._import("/v1/imports/curves", answers.CurvesImported, file, given)

    def import_history(
        self,
        file: File,
        *,
        sheet: str | None = None,
        encoding: str | None = None,
        unit: Literal["decimal", "percent", "bp"] | None = None,
        date_order: Literal["dmy", "mdy", "ymd"] | None = None,
        decimal: Literal["point", "comma"] | None = None,
        mapping: str | Mapping[str, Any] | None = None,
        columns: str | Iterable[str] | None = None,
        name: str | None = None,
        compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"]
        | None = None,
        day_count: Literal["ACT/365F", "ACT/360"] | None = None,
        header_row: Whole | None = None,
        first_row: Whole | None = None,
        values: Literal["zero_rates", "zero_spreads", "discount_factors"] | None = None,
    ) -> answers.HistoriesImported:
        """Histories from a table of curves by date, wide or long.

        `POST /v1/imports/history`

        Args:
            file: A CSV, XLSX or XLS file. Give its path or its bytes, or a data frame.
            sheet: The name of the worksheet, if several hold tables.
            encoding: The code page of a text file that is neither Unicode nor Windows-1252,
                such as `cp1250`.
            unit: The unit of rates and spreads, where no cell or heading states it.
            date_order: The order of day, month and year, where no date settles it.
            decimal: The decimal mark, where no number settles it.
            mapping: What columns hold, as `heading=meaning` with commas between, or as a JSON
                object. A column may be named by its letter, as `column C`. The meaning `ignore`
                leaves it out.
            columns: The headings of the columns to read, or the curves of a long file,
                separated by commas.
            name: A name for the file's only curve.
            compounding: How rates compound, where the file does not say or is in doubt.
                Default: `continuous`.
            day_count: How rates accrue, where the file does not say or is in doubt. Default:
                `ACT/365F`.
            header_row: The row of headings, counted from 1, if another is taken for it.
            first_row: The first row of data, if rows of other numbers lie between it and the
                headings.
            values: What the numbers are. Default: zero rates or spreads, which calibrate alike.
        """
        given = {
            "sheet": sheet,
            "encoding": encoding,
            "unit": unit,
            "date_order": date_order,
            "decimal": decimal,
            "mapping": mapping,
            "columns": columns,
            "name": name,
            "compounding": compounding,
            "day_count": day_count,
            "header_row": header_row,
            "first_row": first_row,
            "values": values,
        }
        return self._import("/v1/imports/history", answers.HistoriesImported, file, given)

    def import_trades(
        self,
        file: File,
        *,
        sheet: str | None = None,
        encoding: str | None = None,
        unit: Literal["decimal", "percent", "bp"] | None = None,
        date_order: Literal["dmy", "mdy", "ymd"] | None = None,
        decimal: Literal["point", "comma"] | None = None,
        mapping: str | Mapping[str, Any] | None = None,
        netting_set: str | None = None,
        currency: str | None = None,
        spread_unit: Literal["decimal", "percent", "bp"] | None = None,
        amounts_in: Literal["units", "thousands", "millions", "billions"] | None = None,
        buy_means: Literal["pay", "receive"] | None = None,
        positive_means: Literal["pay", "receive"] | None = None,
        view: Literal["ours", "theirs"] | None = None,
    ) -> answers.TradesImported:
        """Trades from a table of trades or payments, or from the files of ORE or Strata.

        `POST /v1/imports/trades`

        Args:
            file: A CSV, XLSX or XLS file, or ORE's portfolio XML. Give its path or its bytes,
                or a data frame.
            sheet: The name of the worksheet, if several hold tables.
            encoding: The code page of a text file that is neither Unicode nor Windows-1252,
                such as `cp1250`.
            unit: The unit of rates and spreads, where no cell or heading states it.
            date_order: The order of day, month and year, where no date settles it.
            decimal: The decimal mark, where no number settles it.
            mapping: What columns hold, as `heading=meaning` with commas between, or as a JSON
                object. A column may be named by its letter, as `column C`. The meaning `ignore`
                leaves it out.
            netting_set: Import only the trades of this netting set, or of this counterparty if
                the file names no netting sets.
            currency: The currency of amounts for which the table states none.
            spread_unit: The unit of spreads, where no cell or heading states it and it is not
                `unit`.
            amounts_in: What notionals and amounts count, where no cell states it.
            buy_means: Whether a swap that is marked Buy or Long pays or receives the fixed
                rate.
            positive_means: Where only signs give directions: whether a positive amount, or the
                fixed rate on a positive notional, is paid or received.
            view: Whose side the table is written from. `theirs` turns every trade round.
        """
        given = {
            "sheet": sheet,
            "encoding": encoding,
            "unit": unit,
            "date_order": date_order,
            "decimal": decimal,
            "mapping": mapping,
            "netting_set": netting_set,
            "currency": currency,
            "spread_unit": spread_unit,
            "amounts_in": amounts_in,
            "buy_means": buy_means,
            "positive_means": positive_means,
            "view": view,
        }
        return self._import("/v1/imports/trades", answers.TradesImported, file, given)

    def import_quotes(
        self,
        file: File,
        *,
        sheet: str | None = None,
        encoding: str | None = None,
        unit: Literal["decimal", "percent", "bp"] | None = None,
        date_order: Literal["dmy", "mdy", "ymd"] | None = None,
        decimal: Literal["point", "comma"] | None = None,
        mapping: str | Mapping[str, Any] | None = None,
        currency: str | None = None,
        valuation_date: Day | None = None,
        basis_unit: Literal["decimal", "percent", "bp"] | None = None,
        pip: str | Mapping[str, Any] | None = None,
        futures_month: Literal["start", "end"] | None = None,
    ) -> answers.QuotesImported:
        """A request for /v1/markets from a table of quotes, or from ORE's market data.

        `POST /v1/imports/quotes`

        Args:
            file: A CSV, XLSX or XLS file, or ORE's market data file. Give its path or its
                bytes, or a data frame.
            sheet: The name of the worksheet, if several hold tables.
            encoding: The code page of a text file that is neither Unicode nor Windows-1252,
                such as `cp1250`.
            unit: The unit of rates and spreads, where no cell or heading states it.
            date_order: The order of day, month and year, where no date settles it.
            decimal: The decimal mark, where no number settles it.
            mapping: What columns hold, as `heading=meaning` with commas between, or as a JSON
                object. A column may be named by its letter, as `column C`. The meaning `ignore`
                leaves it out.
            currency: The currency of the market to be built. Default: the one that the FX pairs
                share.
            valuation_date: The quotes' date, as an ISO date, where the file has none or
                several.
            basis_unit: The unit of cross-currency basis spreads, where the file leaves it in
                doubt.
            pip: What a forward point is worth, by pair: `EURUSD=1` reads its points as
                differences in price. Default: 0.0001, or 0.01 for a price in JPY.
            futures_month: Whether a future is named for the month that its three months start
                in, as on the exchanges, or end in. Default: `start`.
        """
        given = {
            "sheet": sheet,
            "encoding": encoding,
            "unit": unit,
            "date_order": date_order,
            "decimal": decimal,
            "mapping": mapping,
            "currency": currency,
            "valuation_date": valuation_date,
            "basis_unit": basis_unit,
            "pip": pip,
            "futures_month": futures_month,
        }
        return self._import("/v1/imports/quotes", answers.QuotesImported, file, given)

    def import_csa(
        self,
        file: File,
        *,
        party: str | None = None,
        netting_set: str | None = None,
        currency: str | None = None,
        fx_rates: str | Mapping[str, Any] | None = None,
        our_rating: str | Iterable[str] | None = None,
        their_rating: str | Iterable[str] | None = None,
        substitution: Literal["both", "neither", "ours", "theirs"] | None = None,
        funding_curve: str | None = None,
        eligible: str | Iterable[str] | None = None,
        terms: str | Mapping[str, Any] | None = None,
        encoding: str | None = None,
        column: str | None = None,
        blank: Literal["none", "unchanged"] | None = None,
        sheet: str | None = None,
        unit: Literal["decimal", "percent", "bp"] | None = None,
        haircut_unit: Literal["decimal", "percent"] | None = None,
        amounts_in: Literal["units", "thousands", "millions", "billions"] | None = None,
        decimal: Literal["point", "comma"] | None = None,
        mapping: str | Mapping[str, Any] | None = None,
    ) -> answers.CsaImported:
        """A CSA from a table of terms, an agreement in the Common Domain Model, or ORE's
        netting sets.

        `POST /v1/imports/csa`

        Args:
            file: A CSV, XLSX or XLS file, a CDM agreement in JSON, or ORE's netting XML. Give
                its path or its bytes, or a data frame.
            party: Which party we are. In a CDM agreement: `PARTY_1`, `PARTY_2`, or its name or
                identifier. In a table: `A` or `B`, or a name that it gives to one of them.
            netting_set: The ORE netting set to read, if the file has several.
            currency: The market's currency, in which amounts are returned. Default: the
                agreement's base.
            fx_rates: For amounts in other currencies: the price of one unit in `currency`, as
                `USD=0.92`; or a pair's rate, as `EURUSD=1.087`.
            our_rating: Our rating, for an amount that depends on it: `AA-`, or one for each
                agency, as `AA-,A1` or `fitch:AA-,moodys:A1`.
            their_rating: The counterparty's, in the same form.
            substitution: Who may swap posted collateral without consent, where the file has no
                clear election.
            funding_curve: The name of the market's curve that funds thresholds, independent
                amounts and haircuts.
            eligible: The names of the collateral to keep, separated by commas. Default: all.
            terms: Figures for fields that `to_confirm` names, as
                `margins.EUR=-0.001,thresholds.ours=0`. The value `none` removes a margin,
                floor, fixed rate or haircut.
            encoding: The code page of a file that is neither Unicode nor Windows-1252, such as
                `cp1250`.
            column: Which of a table's columns of values to read: its heading; or `before` or
                `after`, for the one with a heading such as Current or Proposed.
            blank: What a blank in that column means, where the current terms have a value.
            sheet: The name of the worksheet, if several hold tables.
            unit: The unit of a table's margins, floors and fixed rates, where it states none.
            haircut_unit: The unit of a table's haircuts and other shares, where it states none.
            amounts_in: What a table's amounts count, where no cell states it.
            decimal: A table's decimal mark, where no number settles it.
            mapping: What a table's labels mean, as `label=meaning` with commas between, or as a
                JSON object: `Trigger=their threshold`. `row 7` or `column C` may stand for a
                label. The meaning `ignore` leaves it out.
        """
        given = {
            "party": party,
            "netting_set": netting_set,
            "currency": currency,
            "fx_rates": fx_rates,
            "our_rating": our_rating,
            "their_rating": their_rating,
            "substitution": substitution,
            "funding_curve": funding_curve,
            "eligible": eligible,
            "terms": terms,
            "encoding": encoding,
            "column": column,
            "blank": blank,
            "sheet": sheet,
            "unit": unit,
            "haircut_unit": haircut_unit,
            "amounts_in": amounts_in,
            "decimal": decimal,
            "mapping": mapping,
        }
        return self._import("/v1/imports/csa", answers.CsaImported, file, given)

    def import_model(
        self,
        file: File,
        *,
        sheet: str | None = None,
        encoding: str | None = None,
        currency: str | None = None,
        unit: Literal["decimal", "percent", "bp"] | None = None,
        fx_unit: Literal["decimal", "percent"] | None = None,
        decimal: Literal["point", "comma"] | None = None,
        date_order: Literal["dmy", "mdy", "ymd"] | None = None,
        mapping: str | Mapping[str, Any] | None = None,
    ) -> answers.ModelImported:
        """A model from a table of volatilities, mean reversions and correlations.

        `POST /v1/imports/model`

        Args:
            file: A CSV, XLSX or XLS file. Give its path or its bytes, or a data frame.
            sheet: The name of the worksheet, if several hold tables.
            encoding: The code page of a text file that is neither Unicode nor Windows-1252,
                such as `cp1250`.
            currency: The market's currency, which says which side of a pair such as EURUSD is
                the factor.
            unit: The unit of the volatilities of spreads and rates, where the file states none.
            fx_unit: The unit of FX volatilities, where the file states none.
            decimal: The decimal mark, where no number settles it.
            date_order: The order of day, month and year in the ends of periods, where no date
                settles it.
            mapping: What labels mean, as `label=meaning` with commas between, or as a JSON
                object: `Speed=mean reversion,Euro basis=EUR spread`. `row 7` or `column C` may
                stand for a label. The meaning `ignore` leaves it out.
        """
        given = {
            "sheet": sheet,
            "encoding": encoding,
            "currency": currency,
            "unit": unit,
            "fx_unit": fx_unit,
            "decimal": decimal,
            "date_order": date_order,
            "mapping": mapping,
        }
        return self._import("/v1/imports/model", answers.ModelImported, file, given)

    def import_fixings(
        self,
        file: File,
        *,
        sheet: str | None = None,
        encoding: str | None = None,
        unit: Literal["decimal", "percent", "bp"] | None = None,
        date_order: Literal["dmy", "mdy", "ymd"] | None = None,
        decimal: Literal["point", "comma"] | None = None,
        mapping: str | Mapping[str, Any] | None = None,
        index: str | None = None,
    ) -> answers.FixingsImported:
        """A market's fixings from a table of past rates by date, wide or long.

        `POST /v1/imports/fixings`

        Args:
            file: A CSV, XLSX or XLS file, or ORE's fixings file. Give its path or its bytes, or
                a data frame.
            sheet: The name of the worksheet, if several hold tables.
            encoding: The code page of a text file that is neither Unicode nor Windows-1252,
                such as `cp1250`.
            unit: The unit of rates and spreads, where no cell or heading states it.
            date_order: The order of day, month and year, where no date settles it.
            decimal: The decimal mark, where no number settles it.
            mapping: What columns hold, as `heading=meaning` with commas between, or as a JSON
                object. A column may be named by its letter, as `column C`. The meaning `ignore`
                leaves it out.
            index: The rate that the file holds, such as `SOFR` or `EURIBOR 6M`, if it does not
                say. A name that is no known index is taken as that of one of your market's
                curves.
        """
        given = {
            "sheet": sheet,
            "encoding": encoding,
            "unit": unit,
            "date_order": date_order,
            "decimal": decimal,
            "mapping": mapping,
            "index": index,
        }
        return self._import("/v1/imports/fixings", answers.FixingsImported, file, given)
