"""OWEN МК210, and its sisters of the Мх210 family."""
