"""The HTTP API and the web console. They may touch all but `cli`, and need the `server` extra."""
