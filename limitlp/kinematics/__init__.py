"""The independent mechanisms of a frame, and their combinations."""
