"""The paper's claims, and the runs and strategies that they are checked on."""
