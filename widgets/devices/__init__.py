"""One folder per model: the pages that only it has."""
