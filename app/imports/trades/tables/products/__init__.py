"""From a row to a trade of each kind, or to the reason that it is none."""
