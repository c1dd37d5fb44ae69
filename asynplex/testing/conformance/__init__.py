"""The conformance suite: what every transport promises. Workers import its actors, so it uses no pytest."""
