"""Numerical methods that know nothing of reliability."""
