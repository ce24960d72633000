"""Lower bounds and proofs of optimality, for one crew."""

from reknit.solvers.bounds.prover import Prover

__all__ = ["Prover"]
