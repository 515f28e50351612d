"""What small sheets of labelled values share: those of a CSA's terms, and of a model."""
