"""The sparse LDLᵀ factorisation that the barrier method uses, with its fill-reducing orderings.

Callers need `analysis`, `factor` and `fork_join`. The other files are their steps, in this order:

| Step | Files |
|---|---|
| Order the pivots | `graph`, `ordering`, `minimum_degree`, `dissection`, `coarsening`, `separator` |
| Predict the cost and plan the storage | `elimination_tree`, `supernodes`, `partition`, `layout` |
| Form the pattern of L | `structure`, `assembly` |
| Factorise, and solve | `numeric`, `blas`, `substitution` |
"""
