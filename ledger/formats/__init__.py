"""Files in and out: bytes to drafts of commands, rows to bytes. It may touch the domain, and no journal."""
