"""An amendment's compensation, shared among the terms that change."""

from app.jobs.explanation.shares import explain

__all__ = ["explain"]
