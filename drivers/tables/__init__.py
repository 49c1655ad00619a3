"""Register tables: from a manual or a SCADA template into a description, and from a site out to a PLC."""
