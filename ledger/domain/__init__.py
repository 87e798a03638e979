"""The rules of custody, as pure code: no I/O, no clock, no SQL."""
