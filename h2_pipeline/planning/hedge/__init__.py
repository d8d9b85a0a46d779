"""Hedged plans: a two-stage stochastic program whose first stage is the starts before `hedge.known_in`."""
