"""The sparse LDLᵀ factorisation that the barrier method uses, with its fill-reducing orderings."""
