"""One file format a module. ``loader`` tells them apart."""
