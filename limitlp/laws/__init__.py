"""Member laws: the forces and the tangent for given deformations. `contract.py` says what each must do."""
