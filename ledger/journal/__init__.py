"""The hash-chained journals and the indexes derived from them. It may touch the domain and `formats`."""
