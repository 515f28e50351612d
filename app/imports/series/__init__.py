"""What importing curves and importing histories share: tables of values by curve, date and
pillar."""
