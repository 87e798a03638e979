"""What needs a person, and who missed which term. They may touch any other view."""
