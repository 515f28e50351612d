"""Starts the `ctd` command under a name that a user's own code is unlikely to have."""
