"""The elastic-plastic path: elastic states, hinge order, the peak, and buckling."""
