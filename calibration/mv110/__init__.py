"""The МВ110: its two methods of adjustment, and its accuracy check."""
