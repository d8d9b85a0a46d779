"""Questions put to a solved scenario: what each line is worth, what binds, and what less CO2 costs."""
