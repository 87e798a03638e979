"""Views of fees, valuation, NAV and distributions. They may touch the domain and `projections.view`."""
