"""Giving new Мх210 modules their IP addresses by the service button (section 7.4 of the МК210's manual)."""
