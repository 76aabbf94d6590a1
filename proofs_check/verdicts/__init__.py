"""From evidence to a verdict, and what it covered."""
