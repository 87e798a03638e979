"""Commands, events, postings, reasons, terms and a fund's state. It may touch `values`."""
