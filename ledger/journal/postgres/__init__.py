"""The shared store. It may touch `journal.store` and its helpers, and no other store."""
