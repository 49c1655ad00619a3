"""Reports that only one model has."""
