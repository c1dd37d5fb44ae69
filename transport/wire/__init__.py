"""How actors and messages become bytes: msgpack, laid out and checked by their annotations."""
