"""The lowest and the highest that a figure can be, with its parameters within ranges."""
