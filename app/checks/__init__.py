"""Every warning about inputs: one function each, and one table of codes."""
