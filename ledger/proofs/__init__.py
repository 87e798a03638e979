"""Merkle trees, signed checkpoints and evidence: what can be checked without trusting the database."""
