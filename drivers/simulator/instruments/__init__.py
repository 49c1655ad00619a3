"""Simulated sources and meters, wired to simulated modules. Each can be put on a Line and served like a module."""
