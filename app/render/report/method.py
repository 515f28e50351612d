"""How the figure was calculated: the options asked for, and what was done."""

from app.render.report.markup import Cell, Node, Table, labelled, sentence_case, words

METHODS = {
    "intrinsic": "The highest of today's forward rates, with no volatility",
    "spot": "Today's cheapest collateral, kept for ever",
    "forward": "At today's forward rates",
    "projection": "Gaussian projection",
    "fd": "Finite differences",
    "mc": "Quasi-Monte Carlo",
    "ci": "Conditional independence",
    "analytic": "Analytic expansion",
    "common_factor": "Common factor approximation",
    "moment_matching": "Moment matching",
    "simulation": "Simulation of the trades' value",
    "no_substitution": "Best posting plan without substitution",
    "no_substitution_simulation": "Simulated posting without substitution",
}


def basis(request: Node) -> Table:
    market, parties = request["market"], request["parties"]
    fitted = request["model"]["fit_curves"]
    meaning = (
        "each collateral alone reprices its curve"
        if fitted.value
        else "a curve is the expected path of its rate, so its collateral does not reprice it"
    )
    rows: list[list[Cell]] = [
        ["Valued from the side of", parties["us"]],
        ["Other party", parties["them"]],
        ["Valuation date", market["valuation_date"]],
        ["Currency", market["currency"]],
        ["Base curve", market["base"]],
        [
            words("Curves fitted (<code>fit_curves</code>)"),
            fitted and words("{}: {}", fitted, meaning),
        ],
        ["If a fixing is missing", market["missing_fixings"]],
        ["For this amendment, if one is missing", request["missing_fixings"]],
        ["Engine", _options(request["engine"])],
        ["Simulation, if one is needed", _options(request["simulation"])],
        ["Collateral calls a year, without substitution", request["calls_per_year"]],
        ["Maturity buckets end at", request["buckets"]],
        ["Exposure asked for", request["include_exposure"]],
    ]
    return Table("Settings", ["Setting", "Value"], [row for row in rows if row[1]], "pairs")


def applied(answer: Node) -> Table:
    parts = {
        "The CSA before": answer["method_before"],
        "The CSA after": answer["method_after"],
        "Floating coupons": answer["coupon_method"],
    }
    rows: list[list[Cell]] = [
        [part, method.called(METHODS.get(method.value) or sentence_case(method.value))]
        for part, method in parts.items()
    ]
    if used := answer["simulation"]:
        rows.append(["Simulation", labelled([("Paths", used["paths"]), ("Steps", used["steps"])])])
    return Table("Methods applied", ["To", "Method"], rows, "pairs")


def _options(options: Node) -> Cell:
    return labelled(
        (sentence_case(key.replace("_bp", " in bp")), value) for key, value in options.items()
    )
