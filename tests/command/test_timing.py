"""`compare` times warm methods. The clock here moves only when the test says so."""

from collections import Counter
from types import SimpleNamespace

from app.jobs import compare
from app.runtime import kernels


def test_a_methods_time_leaves_out_its_first_run_and_any_kernel_that_it_loads(ctd, monkeypatch):
    state, runs = SimpleNamespace(now=0.0, loaded=0, cold=set()), Counter()

    def solve(rates, horizon, options):
        runs[options] += 1
        name = methods.method_of(options).name
        state.now += 0.001 + (runs[options] == 1) + (name in state.cold)
        state.loaded += name in state.cold
        state.cold.discard(name)
        return methods.solve(rates, horizon, options)

    methods = compare.methods
    monkeypatch.setattr(compare, "methods", SimpleNamespace(**vars(methods) | {"solve": solve}))
    monkeypatch.setattr(compare, "time", SimpleNamespace(perf_counter=lambda: state.now))
    monkeypatch.setattr(compare, "_REHEARSED", set())
    monkeypatch.setattr(kernels, "count_loaded", lambda: state.loaded)
    for state.cold, total in ((set(), 26), ({"fd"}, 26 + 13 + 1)):
        results = ctd("compare", "examples/curves-compare/thesis.json").answer["results"]
        assert [result["elapsed_ms"] for result in results] == [1.0] * 13
        assert runs.total() == total  # a warm service runs each method once
