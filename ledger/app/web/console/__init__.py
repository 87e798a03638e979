"""The console's pages, rendered on the server. They touch the ledger only through `web.service`."""
