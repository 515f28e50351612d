"""From another system's own dates and amounts to the trade of ours that has just the same."""
