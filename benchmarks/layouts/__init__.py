"""Known markets, histories and books, written in random layouts, and a judge of their import.

`python -m benchmarks.layouts SEED...` saves those seeds' files and says how each was read.
"""
