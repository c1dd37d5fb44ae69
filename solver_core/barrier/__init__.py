"""The primal-dual barrier method, also known as an interior-point method."""
