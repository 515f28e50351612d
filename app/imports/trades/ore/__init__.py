"""The files of Open Source Risk Engine: its portfolio XML and its report of flows."""

from app.imports.trades.ore.flows import is_flows_report, read_flows
from app.imports.trades.ore.portfolio import read_portfolio

__all__ = ["is_flows_report", "read_flows", "read_portfolio"]
