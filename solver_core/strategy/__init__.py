"""What happens between epochs: where the next one starts, and when there is a verdict.

An epoch is one run of the actors from a freshly factorised basis. Nothing here makes a simplex iteration.
"""
