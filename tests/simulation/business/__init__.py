"""Careless people, and what must stay true of the fund's money whatever they key.

Nothing here models the product. The stories know what is really owed and what has really come.
"""
