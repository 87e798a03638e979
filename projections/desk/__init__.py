"""Views of all funds at once."""
