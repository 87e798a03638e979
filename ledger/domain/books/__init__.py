"""Securities, prices, fees, valuation, NAV and distributions. It may touch `settlement` and below."""
