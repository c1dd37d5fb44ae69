"""Verification: pure functions of an LP, a point or a ray, and tolerances. None trusts a factorisation."""
