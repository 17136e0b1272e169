"""The path follower. It knows no member law, only `laws/contract.py`."""
