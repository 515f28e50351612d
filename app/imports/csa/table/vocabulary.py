"""The words in which desks write a CSA's terms."""

from enum import StrEnum, auto
from typing import Literal

from app.imports.sheets.phrases import NOTES, Phrases
from app.imports.tables.amounts import MULTIPLES
from app.schemas.imports.files import Multiple

Stage = Literal["before", "after"]


class Term(StrEnum):
    ELIGIBLE = auto()
    CURRENCIES = auto()
    SECURITIES = auto()
    POSTED_BY = auto()
    MARGIN = auto()
    INTEREST = auto()
    FLOOR = auto()
    MARKET_FLOOR = auto()
    NEGATIVE_INTEREST = auto()
    FIXED_RATE = auto()
    DAY_COUNT = auto()
    HAIRCUT = auto()
    VALUATION = auto()
    REPO_HAIRCUT = auto()
    INITIAL_COLLATERAL = auto()
    BALANCE = auto()
    THRESHOLD = auto()
    MINIMUM_TRANSFER = auto()
    INDEPENDENT_AMOUNT = auto()
    ROUNDING = auto()
    COLLATERAL_RATIO = auto()
    SUBSTITUTION = auto()
    CONSENT = auto()
    FUNDING_CURVE = auto()
    BASE_CURRENCY = auto()
    OUR_ROLE = auto()
    # No value includes these. Each but the last two is also the code of its point to confirm.
    VALUATION_FREQUENCY = auto()
    MARGIN_PERIOD_OF_RISK = auto()
    INITIAL_MARGIN = auto()
    RATING_TRIGGER = auto()
    NO_REUSE = auto()
    SIMPLE_INTEREST = auto()
    NOT_MODELLED = auto()
    FX_HAIRCUT = auto()
    PROCEDURE = auto()


LISTS = frozenset([Term.ELIGIBLE, Term.CURRENCIES, Term.SECURITIES])
RATES = frozenset([Term.MARGIN, Term.INTEREST, Term.FLOOR, Term.NEGATIVE_INTEREST, Term.FIXED_RATE])
HAIRCUTS = frozenset([Term.HAIRCUT, Term.VALUATION, Term.REPO_HAIRCUT])
BALANCES = frozenset([Term.INITIAL_COLLATERAL, Term.BALANCE])
AMOUNTS = frozenset([Term.THRESHOLD, Term.MINIMUM_TRANSFER, Term.INDEPENDENT_AMOUNT, Term.ROUNDING])
BY_COLLATERAL = RATES | HAIRCUTS | BALANCES | {Term.POSTED_BY, Term.DAY_COUNT, Term.MARKET_FLOOR}
UNVALUED = frozenset(list(Term)[list(Term).index(Term.VALUATION_FREQUENCY) :])
# Those that only an agreement as a whole has, and no schedule of collateral.
OF_AGREEMENT = AMOUNTS | {
    Term.COLLATERAL_RATIO,
    Term.SUBSTITUTION,
    Term.CONSENT,
    Term.FUNDING_CURVE,
}
BY_PARTY = frozenset(Term) - {
    Term.COLLATERAL_RATIO, Term.FUNDING_CURVE, Term.BASE_CURRENCY, Term.POSTED_BY, Term.OUR_ROLE,
}  # fmt: skip

TERMS = Phrases(
    {
        Term.ELIGIBLE: "eligible|eligibility|eligible collateral|eligible credit support"
        "|eligible assets|collateral|accepted collateral|acceptable collateral|collateral set"
        "|permitted collateral|collateral eligibility|eligible collateral types",
        Term.CURRENCIES: "eligible currencies|eligible currency|eligible cash|eligible ccy"
        "|eligible ccys|collateral currencies|collateral currency|cash collateral|currencies"
        "|eligible cash currencies|eligible collateral currencies",
        Term.SECURITIES: "eligible securities|eligible bonds|non cash collateral"
        "|eligible non cash collateral",
        Term.POSTED_BY: "posted by|poster|posting party|who posts|who may post|postable by"
        "|eligible for|direction|may be posted by",
        Term.MARGIN: "margin|margins|spread|spreads|interest margin|interest spread|rate spread"
        "|interest rate spread|interest rate margin|collateral spread|csa spread|ois spread"
        "|spread over ois|spread to ois|margin over ois|spread over index|margin over index"
        "|spread over overnight|margin over overnight|remuneration spread",
        Term.INTEREST: "interest|interest rate|interest rates|rate|index|rate index|interest index"
        "|remuneration|remuneration rate|collateral rate|overnight index|overnight rate|benchmark"
        "|reference rate|interest rate index",
        Term.FLOOR: "floors|interest floor|rate floor|interest rate floor|floor rate|floored at"
        "|floored|zero floor",
        Term.MARKET_FLOOR: "floor|overall floor|market currency floor",
        Term.NEGATIVE_INTEREST: "negative interest|negative rates|negative interest rates",
        Term.FIXED_RATE: "fixed rate|fixed rates|fixed|fixed interest|fixed interest rate",
        Term.DAY_COUNT: "day count|daycount|margin day count|interest day count|day count fraction"
        "|day count convention|day count basis|day basis|dcc",
        Term.HAIRCUT: "haircut|haircuts|csa haircut|hair cut|hc|valuation haircut",
        Term.VALUATION: "valuation|valuation percentage|valuation percentages|vp",
        Term.REPO_HAIRCUT: "repo haircut|repo haircuts|repo hc",
        Term.INITIAL_COLLATERAL: "initial collateral",
        Term.BALANCE: "balance|balances|collateral balance|credit support balance|opening balance",
        Term.THRESHOLD: "threshold|thresholds|threshold amount|unsecured threshold|freibetrag",
        Term.MINIMUM_TRANSFER: "minimum transfer|minimum transfer amount|minimum transfer amounts"
        "|min transfer|min transfer amount|min transfer amt|mta|mindesttransferbetrag",
        Term.INDEPENDENT_AMOUNT: "independent amount|independent amounts|ia|indep amount",
        Term.ROUNDING: "rounding|rounding amount|rounded to|rundung",
        Term.COLLATERAL_RATIO: "collateral ratio|collateralised share|collateralized share"
        "|collateralisation|collateralization|collateralisation ratio|collateralization ratio"
        "|share collateralised|share collateralized",
        Term.SUBSTITUTION: "substitution|substitutions|substitution right|substitution rights"
        "|right of substitution|right to substitute|substitution allowed|substitution permitted"
        "|free substitution|may substitute|collateral substitution|substitution without consent",
        Term.CONSENT: "consent to substitution|consent to substitute|substitution consent"
        "|consent for substitution|substitution needs consent|substitution requires consent"
        "|consent required for substitution|substitution consent required",
        Term.FUNDING_CURVE: "funding curve|funding|unsecured funding curve|funding curve name",
        Term.BASE_CURRENCY: "base currency|base ccy|csa currency|csa ccy|agreement currency"
        "|currency|ccy|basiswahrung",
        Term.OUR_ROLE: "we are|our role|our party|our side",
        Term.VALUATION_FREQUENCY: "valuation frequency|call frequency|margin call frequency"
        "|margin frequency|margining frequency|frequency|valuation dates",
        Term.MARGIN_PERIOD_OF_RISK: "margin period of risk|mpor|mpr|cure period|close out period",
        Term.INITIAL_MARGIN: "initial margin|im",
        Term.RATING_TRIGGER: "rating trigger|rating triggers|downgrade trigger|ratings trigger"
        "|additional termination event|additional termination events|ate",
        Term.NO_REUSE: "rehypothecation|re hypothecation|reuse|re use|right of use"
        "|use of posted collateral|rehypothecation allowed",
        Term.SIMPLE_INTEREST: "compounding|interest compounding|daily interest compounding",
        Term.NOT_MODELLED: "concentration limit|concentration limits|minimum rating",
        Term.FX_HAIRCUT: "fx haircut|fx haircut percentage|currency mismatch haircut",
        Term.PROCEDURE: f"{NOTES}|agreement date|csa date|date|dated|as of|as of date|as at"
        "|effective date|signed|valuation date|amendment date|governing law|law|form|jurisdiction"
        "|csa type|agreement type|type|document|master agreement|valuation agent|calculation agent"
        "|valuation time|notification time|resolution time|dispute resolution|disputes|custodian"
        "|settlement|settlement day|settlement time|transfer timing|interest transfer"
        "|interest payment|interest period|interest payment frequency|netting set|netting set id"
        "|csa id|agreement id|id|csa name|agreement name|lei|legal entity|entity|contact|desk|book"
        "|prepared by|author|isin|issuer|counterparty name|counterparty id|termination currency"
        "|csa|agreement|name|version|report|generated|exported|created|printed|run date|page",
    }
)

# A party, as the one who posts. Who holds or receives is the other.
PARTIES = Phrases(
    {
        "ours": "our|ours|we|us|own|we post|we may post|we can post|posted by us|by us|we pay"
        "|we deliver|they hold|held by them|they receive|held by counterparty|we posted",
        "theirs": "their|theirs|they|them|counterparty|cpty|cp|ctpy|they post|they may post"
        "|they can post|posted by them|by them|they pay|they deliver|posted by counterparty"
        "|counterparty posts|counterparty may post|we hold|held by us|we receive|they posted",
        "both": "both|both parties|each party|either party|either|bilateral|two way|2 way|mutual",
        "Party A": "party a|party 1|party1|partya|party a posts|party a may post|posted by party a"
        "|held by party b",
        "Party B": "party b|party 2|party2|partyb|party b posts|party b may post|posted by party b"
        "|held by party a",
        "Bank": "bank|dealer",
        "Client": "client|customer",
    }
)
POSTING = frozenset(["post", "posts"])
STAGES = Phrases[Stage](
    {
        "before": "before|current|existing|in force|old|as is|today|present|original|legacy"
        "|status quo|aktuell|bisher|actuel",
        "after": "after|proposed|proposal|new|amended|to be|revised|target|neu|propose",
    }
)
MULTIPLE_PHRASES = Phrases[Multiple](
    {each: "|".join(k for k in MULTIPLES if MULTIPLES[k] == each) for each in MULTIPLES.values()}
)
FILLERS = frozenset(
    ["the", "of", "for", "on", "in", "as", "to", "cash", "vm", "p", "a", "pa", "only", "and"]
)

Heading = Literal[
    "terms", "version", "value", "notes", "unit", "party", "collateral", "kind", "currency", "band"
]
# What heads a line of anything but one term's values.
HEADINGS = Phrases[Heading](
    {
        "terms": "term|terms|csa term|csa terms|item|field|parameter|parameters|provision|election"
        "|elections|key|attribute|feature|setting|label|key terms|property",
        "version": "csa|version|scenario|agreement|case|option|stage|csa name|csa id",
        "value": "value|values|amount|details|detail|wert|valeur|input",
        "notes": f"{NOTES}|clause|paragraph|para|section|category|group|change|changed|difference"
        "|impact|no|nr|unnamed 0",
        "unit": "unit|units",
        "party": "party|side|applies to",
        "collateral": "collateral|eligible collateral|eligible credit support|asset|assets|name"
        "|security|instrument|collateral name|curve|eligible assets",
        "kind": "type|kind|asset type|asset class|collateral type|class",
        "currency": "currency|ccy|eligible currency|eligible currencies|collateral currency|cash"
        "|currencies|wahrung|devise",
        "band": "maturity|residual maturity|remaining maturity|maturity band|tenor|bucket",
    }
)
