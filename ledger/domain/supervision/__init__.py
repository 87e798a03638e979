"""Investment limits and their breaches. It may touch `books` and below."""
