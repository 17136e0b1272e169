"""Minimum-weight design."""
