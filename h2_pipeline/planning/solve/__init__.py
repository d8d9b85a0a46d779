"""A model -> its best plan and a proven bound: the ratio, solver calls, scaling and time limits."""
