"""Views of cash, holdings, orders and claims. They may touch the domain and `projections.view`."""
