"""Files in and out: bytes to commands, rows to bytes."""
