"""The bound theorems as linear programs, and the proof of their answer."""
