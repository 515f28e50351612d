"""Methods for the cheapest-to-deliver curve. `methods` lists them."""
