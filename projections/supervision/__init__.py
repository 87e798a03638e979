"""Views of the investment limits. They may touch the domain and `projections.view`."""
