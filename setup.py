"""The packages to build. All else is in pyproject.toml, which cannot add to a search for them."""

from setuptools import find_namespace_packages, setup

setup(
    # The one copy of examples/ goes into a wheel inside `app`, where `ctd examples` finds it.
    packages=[
        *find_namespace_packages(
            include=["app*", "collateral_choice*", "engines*"], exclude=["*.__pycache__.*"]
        ),
        "app.examples",
    ],
    package_dir={"app.examples": "examples"},
)
