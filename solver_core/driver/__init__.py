"""The simplex driver: it decides where each epoch starts, and when the solve has a verdict.

An epoch is one run of the actors from a freshly factorised basis. Nothing here makes a simplex iteration.
"""
