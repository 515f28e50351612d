"""A running estimate of the work that one request has done."""


class Work:
    """Estimated core-seconds. No clock is read, so that the same request gives the same answer."""

    def __init__(self) -> None:
        self.spent = 0.0
