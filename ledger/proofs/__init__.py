"""Merkle trees, keys, checkpoints and evidence archives. It may touch the journal and below."""
