"""What other tools write, read as something to judge."""
