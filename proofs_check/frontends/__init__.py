"""Each subpackage reads one family of input languages."""
