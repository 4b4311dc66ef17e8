"""The parts of speed.py. Each prints its tables, and raises SystemExit if the programs disagree."""
