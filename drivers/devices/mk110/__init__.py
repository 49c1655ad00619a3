"""OWEN МК110-4ДН.4Р: four discrete inputs with counters, and four relays."""
