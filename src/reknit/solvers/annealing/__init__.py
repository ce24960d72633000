"""What the annealers on trees share."""
