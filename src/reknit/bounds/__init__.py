"""Lower bounds and proofs of optimality, for one crew."""

from reknit.bounds.prover import Prover

__all__ = ["Prover"]
