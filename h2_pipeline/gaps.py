"""A proven gap as it is shown, in progress lines and in results alike."""

import math


def rounded_up(gap: float) -> float:
    """To a hundredth of a percent, so that it stays true."""
    return math.ceil(gap * 1e4 - 1e-6) / 1e4 + 0.0 if math.isfinite(gap) else gap
