"""Iterative refinement: a basis's solution to 32 digits, and the magnified LP in which pivots improve it."""
