"""The parts of a request: ordinary values for the most part, and edges among them."""
