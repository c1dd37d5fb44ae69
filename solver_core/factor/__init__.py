"""INVERT, FTRAN and BTRAN: a sparse LU factorisation with product-form updates."""
