"""Vibrobit МК10."""
