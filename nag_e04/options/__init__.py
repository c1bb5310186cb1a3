"""One table-driven keyword parser, and one table a solver family. Internal."""
