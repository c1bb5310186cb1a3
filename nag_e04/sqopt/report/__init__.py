"""What a solve tells its observer and its caller."""
