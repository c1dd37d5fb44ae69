"""Workers on other machines, and the server that `asynplex worker` runs."""
