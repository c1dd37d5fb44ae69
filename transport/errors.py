"""What can go wrong between hosts."""


class TransportError(RuntimeError):
    """A host could not be reached, refused us, broke the protocol or was lost."""


class WireError(ValueError):
    """Bytes from a peer are not what the protocol and the annotations allow."""
