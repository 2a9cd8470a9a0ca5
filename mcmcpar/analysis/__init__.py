"""Estimates and their errors, from plain arrays."""
