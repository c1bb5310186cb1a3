"""What only the fast strategy uses: steepest-edge pricing, long steps, and a crash to go with them."""
