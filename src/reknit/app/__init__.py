"""`reknit app`: a page on this computer, in front of the readers, `solve` and the outputs."""
