"""The request to build a market from quotes, and its answer."""
