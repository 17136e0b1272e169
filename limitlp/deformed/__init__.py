"""Deflections at collapse, and collapse on the deformed frame, without tracing the path."""
