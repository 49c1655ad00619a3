"""Any Modbus module, from a text file that describes it. The file is data: nothing in it is ever run."""
