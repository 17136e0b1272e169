"""What each member is at any point along it: its axes, its cross-section and its strengths."""
