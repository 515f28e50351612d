"""Tables of quotes: from words and numbers to quotes."""
