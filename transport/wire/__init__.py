"""How actors and messages become bytes: msgpack, laid out and checked by their annotations.

The reader and writer are our own because the msgpack library slows a solve with two workers.
docs/transports.md gives the measurement. The tests compare both with the library.
"""
