"""Compare what somebody says with verified results, and word the verdict and what it covered."""
