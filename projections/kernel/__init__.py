"""Views of the journal itself. They may touch the domain and `projections.view`."""
