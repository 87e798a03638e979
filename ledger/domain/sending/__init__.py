"""Orders going out to banks and depositories: what is to be sent, what a file holds, and that it is sent once."""
