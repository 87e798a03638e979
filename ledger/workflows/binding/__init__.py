"""What a draft means to one fund: its accounts, its quantities, and the order or receipt that it is about."""
