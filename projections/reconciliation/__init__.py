"""Views of breaks and closed days. They may touch the domain and `projections.view`."""
