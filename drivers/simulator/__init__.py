"""Simulated modules that answer bytes with bytes. They share no register table with the drivers."""
