"""Dense kernels with a fixed order of operations: rotations, reflections, solves. Internal."""
