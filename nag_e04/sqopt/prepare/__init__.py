"""Before the first iteration: slacks, scales and the first basis."""
