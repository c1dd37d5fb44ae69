"""Ranging, model statistics, and the auxiliary problems that explain infeasibility and unboundedness."""
