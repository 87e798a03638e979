"""Views of the fund and its standing data. They may touch the domain and `projections.view`."""
