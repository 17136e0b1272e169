"""Floors: their nodes, their panels, and how what acts on them reaches the frame."""
