"""OWEN МВ110-8АС: eight fast analogue inputs."""
