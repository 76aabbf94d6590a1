"""Run other tools, and read the values and strategies that they write, so that these can be checked."""
