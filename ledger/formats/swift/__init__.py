"""Readers of SWIFT MT messages. They may touch the modules of `formats` itself, and no other reader."""
