"""Bounds on what a peer can make us hold. docs/transports.md states them."""

FRAME_BYTES = 1 << 30
HANDSHAKE_FRAME_BYTES = 512  # before the peer has proved that it knows the token
NESTING = 32  # collections and records within one another
FRAME_ITEMS = 1 << 20  # items of all collections and records in one frame; a NumPy array counts as one
EARLY_MESSAGES = 100_000  # messages in one session that wait for their receiver to be spawned
