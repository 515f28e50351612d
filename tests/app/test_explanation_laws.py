"""What holds of the explanation of any pair of CSAs."""

import math
import random
from itertools import compress

import pytest
from pytest import approx

from app.jobs.explanation.clauses import clauses_of, setting, value_identity
from app.jobs.explanation.terms import Difference
from app.schemas.csa import CsaInput
from app.schemas.scene import SceneInput
from engines.portfolio.shapley import Orders
from tests.app.explained import MARKET, RATES, amendment, flows, random_csa, shares, shuffled


@pytest.mark.parametrize("seed", range(16))
def test_shares_add_up_ignore_order_and_change_sign_with_the_amendment(post, seed):
    rng = random.Random(seed)
    before, after = random_csa(rng, 0.15), random_csa(rng, 0.15)
    more = {"trades": flows((0.5, -1.5e8), (1, 1e8)), "calls_per_year": 2}
    if seed % 4 == 0:
        more |= {"model": RATES, "simulation": {"paths": 256}}
    pairs = (before, after), (after, before), (shuffled(before, rng), shuffled(after, rng))
    answer, undone, reordered = (post("amendments", amendment(*pair, **more)) for pair in pairs)
    found = shares(answer)
    assert math.fsum(found.values()) == approx(answer["compensation"], abs=1e-9)
    assert shares(reordered) == approx(found, abs=1e-5)
    assert shares(undone) == approx({term: -x for term, x in found.items()}, abs=1e-5)
    # Shares that had to be moved far in order to add up would show it in their errors.
    assert max(shares(answer, "error").values(), default=0) < 5 * answer["error"] + 2000


def as_request(csa):
    clauses = clauses_of(csa)
    given = {c.field: setting(clauses, c) for c in clauses if not c.collateral}
    given["thresholds"] = {party: given.pop(f"thresholds.{party}") for party in ("theirs", "ours")}
    own = ("margins", "floors", "fixed_rates", "haircuts", "repo_haircuts")
    lists = {field: list(getattr(csa, field)) for field in ("eligible", "they_post", "we_post")}
    return CsaInput.model_validate(given | lists | {field: getattr(csa, field) for field in own})


def test_every_mixture_is_a_valid_csa_and_the_two_ends_are_the_amendments():
    scene, rng = SceneInput.model_validate({"market": MARKET}).scene(), random.Random(0)
    for _ in range(300):
        csas = [scene.csa(CsaInput.model_validate(random_csa(rng, 0.4)), "csa") for _ in range(2)]
        difference = Difference.of(csas, "USD")
        terms = difference.terms()
        for csa, changed in zip(csas, ([], terms), strict=True):
            own = Difference.of([csa, csa], "USD").mixture([])
            assert value_identity(difference.mixture(changed)) == value_identity(own)
            assert own.funding_curve == (csa.funding_curve or "USD")
        for _ in range(5):
            mixture = difference.mixture(compress(terms, rng.choices([0, 1], k=len(terms))))
            resolved = scene.csa(as_request(mixture), "mixture")
            assert value_identity(resolved) == value_identity(mixture)


@pytest.mark.parametrize("pairs", [None, 1, 2, 5])
def test_orders_with_their_reverses_are_exact_where_causes_interact_in_pairs(pairs):
    orders = Orders(5, pairs)
    places = {coalition: k for k, coalition in enumerate(orders.coalitions())}
    sizes = [1, 2, 3, 5, 8]
    values = [sum(x for k, x in enumerate(sizes) if c >> k & 1) ** 2 for c in places]
    assert orders.weights(places) @ values == approx([x * sum(sizes) for x in sizes])
