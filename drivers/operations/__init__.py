"""What the window and the command line do with modules: connect, write, recover, scan, check a site."""
