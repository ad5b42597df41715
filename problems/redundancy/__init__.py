"""Redundancy structure: which component, and how many of it, at each stage."""
