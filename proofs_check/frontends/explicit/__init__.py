"""Models that are listed state by state: other tools' exports, and our saved models."""
