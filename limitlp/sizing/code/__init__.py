"""The lightest frame that `assess` passes."""
