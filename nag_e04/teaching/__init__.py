"""The algorithms made visible: traces of a solve, told in words and drawn."""
