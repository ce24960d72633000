"""Whether a rule of thumb is worth compiling."""

from collections.abc import Callable
from typing import Any

from reknit.graph.network import Network

# Up to this many edges, plain Python is done sooner than a kernel is compiled.
SMALL = 400


def suited(function: Callable[..., Any], network: Network) -> Callable[..., Any]:
    """A kernel, or its plain Python if the network is small."""
    return getattr(function, "py_func", function) if len(network.source) <= SMALL else function
