"""One document model with text, HTML and PDF renderers."""
