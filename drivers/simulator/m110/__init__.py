"""What the simulated modules of OWEN's Мх110 series share."""
