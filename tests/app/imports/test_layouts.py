"""Known markets, histories and books in random layouts. `python -m benchmarks.layouts SEED` saves
a seed's file."""

import pytest

from benchmarks.layouts.judge import Outcome, judge, sample_of
from benchmarks.layouts.page import MisreadError


@pytest.fixture(scope="module")
def verdicts(client):
    return {seed: judge(sample_of(seed), client) for seed in range(150)}


def test_no_file_is_misread(verdicts):
    assert {seed: v.reason for seed, v in verdicts.items() if v.outcome is Outcome.MISREAD} == {}


def test_nine_in_ten_of_the_files_that_leave_nothing_open_need_no_option(verdicts):
    settled = [v.outcome for seed, v in verdicts.items() if not sample_of(seed).left_open]
    assert settled.count(Outcome.RIGHT) >= 0.9 * len(settled)


def test_a_seed_always_gives_the_same_file():
    assert all(sample_of(seed).body == sample_of(seed).body for seed in range(20))


def leaves(node):
    """Each holder of a number or a text, with its key."""
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        if isinstance(node[key], dict | list):
            yield from leaves(node[key])
        elif node[key] is not None:
            yield node, key


@pytest.mark.parametrize(
    ("route", "part"), [("curves", "market"), ("history", "histories"), ("trades", "trades")]
)
def test_the_judge_sees_a_hundredth_of_a_basis_point_in_any_number(load, verdicts, route, part):
    right = (sample_of(seed) for seed, v in verdicts.items() if v.outcome is Outcome.RIGHT)
    sample = next(each for each in right if each.route == route)
    answer = load(route, sample.body, **sample.given)
    numbers = [(node, key) for node, key in leaves(answer[part]) if isinstance(node[key], float)]
    assert numbers
    for node, key in numbers:
        true = node[key]
        node[key] += 1e-6 * max(1, abs(true))
        with pytest.raises(MisreadError):
            sample.check(answer)
        node[key] = true
