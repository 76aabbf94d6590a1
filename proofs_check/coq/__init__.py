"""The proofs in Coq, and the code that puts certificates before the checker extracted from them."""
