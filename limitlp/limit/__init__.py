"""The bound theorems as linear programs."""
