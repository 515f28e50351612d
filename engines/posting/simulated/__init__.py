"""The game without substitution on simulated paths: any collaterals, and an exposure that moves.

All is returned when the exposure changes sign. So there are two separate games, one for each party
as the poster, in each of which the size that is due is 0 while the other party owes.
"""
