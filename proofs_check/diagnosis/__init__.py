"""Why a certificate was rejected, and whether that refutes it. Nothing here can accept anything."""
