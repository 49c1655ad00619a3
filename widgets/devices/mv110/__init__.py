"""The МВ110's own pages."""
