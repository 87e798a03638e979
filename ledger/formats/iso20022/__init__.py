"""Readers of ISO 20022 messages. They may touch the modules of `formats` itself, and no other reader."""
