"""Crossover: from a nearly optimal interior point to a basis."""
