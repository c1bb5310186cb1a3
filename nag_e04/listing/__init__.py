"""Every FORMAT, the dialects and the listing comparer. Internal."""
