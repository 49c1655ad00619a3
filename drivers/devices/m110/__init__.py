"""What the modules of OWEN's Мх110 series share. It is no model of its own."""
