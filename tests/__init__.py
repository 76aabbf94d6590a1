"""The tests. Their folders mirror the packages; ``project`` tests the whole, and ``support`` is shared."""
