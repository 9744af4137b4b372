"""The files of a cup anemometer's rotor: its raw tests, its characteristics, and a synthetic example."""
