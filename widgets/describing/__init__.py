"""Making a description of a module: from a table, or by browsing its registers."""
