"""OpenDSS scripts, read as a description of a circuit and never run.

The OpenDSS engine has no other way to open a script than to run it, and its commands can start programs,
load libraries and write files anywhere. So the few commands that define the circuit are understood here.
"""

from reknit.readers.formats.models.opendss.circuit import read_opendss

__all__ = ["read_opendss"]
