"""Run by every Python process of the tests: searching the libraries for cycles costs each about a second."""

import atexit
import gc

gc.set_threshold(50_000)
atexit.register(gc.freeze)
