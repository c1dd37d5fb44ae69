"""The actor runtime, and the ASYNPLEX roles written on it."""
