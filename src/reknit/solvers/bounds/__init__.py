"""Lower bounds and proofs of optimality, for one crew."""

from reknit.solvers.bounds.prover import Prover, Relaxation

__all__ = ["Prover", "Relaxation"]
