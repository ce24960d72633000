"""The stages of a proof: a bound at any size, then an exact search if it stands a chance."""

from reknit.bounds.envelope import bound_weighted_time
from reknit.bounds.proof import Proof, Steps
from reknit.bounds.ranks import bound_lateness
from reknit.objectives.weighted_time import Horn


def prove(proof: Proof, to_the_end: bool) -> Steps:
    yield from (bound_weighted_time if isinstance(proof.solver, Horn) else bound_lateness)(proof)
