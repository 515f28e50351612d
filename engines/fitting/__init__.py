"""Least squares on quotes: the `problem`, a `descent`, the `search`, and what is `determined`.

SciPy's optimisers are imported on first use, since they would slow every process's start.
"""
