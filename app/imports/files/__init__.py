"""From a file's bytes to cells of text or XML elements, within the limits of size and depth."""
