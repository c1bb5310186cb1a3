"""The dense active-set method with our safeguards: a loop of its own over the steps of `lssol`. Internal."""
