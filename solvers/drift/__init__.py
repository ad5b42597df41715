"""Finds and fits a drift in a noisy record. Load `bend_scan` on demand: it imports Numba."""
