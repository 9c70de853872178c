"""The cell and the rating of the stack."""
