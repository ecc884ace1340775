"""What graphs of every kind share: the protocol, its operations, conversion and generation."""
