"""What jobs and engines pass between them is shared by threads and caches, so it cannot change."""

import dataclasses
import importlib
import inspect
import pkgutil

import pytest


def public_dataclasses(package):
    for found in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}."):
        for name, kind in inspect.getmembers(importlib.import_module(found.name), inspect.isclass):
            if dataclasses.is_dataclass(kind) and kind.__module__ == found.name and name[0] != "_":
                yield kind


@pytest.mark.parametrize("package", ["app.jobs", "engines.portfolio"])
def test_every_public_value_is_frozen(package):
    for kind in public_dataclasses(package):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(object.__new__(kind), dataclasses.fields(kind)[0].name, None)


def test_books_and_their_valuations_are_compared_by_identity_since_arrays_have_no_truth():
    by_value = [k for k in public_dataclasses("engines.portfolio") if k.__eq__ is not object.__eq__]
    assert [kind.__name__ for kind in by_value] == ["Cashflows"]
