"""A simulated МВ110-8АС."""
