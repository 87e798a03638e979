"""Who may use the server: tokens, roles and sign-ins. It may touch the journal, and needs no extra."""
