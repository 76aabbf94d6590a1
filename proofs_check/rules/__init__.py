"""One file for each objective, opening with its proof. A rule looks at one state and its successors."""
