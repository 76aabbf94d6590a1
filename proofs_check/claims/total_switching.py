"""``python -m proofs_check.claims.total_switching N`` prints the longest run of total switching."""

from proofs_check.paper.claims.total_switching import main

if __name__ == "__main__":
    main()
