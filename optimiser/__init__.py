"""Decide redundancy, spares and maintenance."""
