"""What a plan means: the simulator that times it, and the verifier that checks it. No solver is imported."""
