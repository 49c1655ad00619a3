"""Live values of any modules on one time axis. Importing the plot loads pyqtgraph, so it is done on first use."""
