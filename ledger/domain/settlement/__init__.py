"""The order and its kinds; claims, clearing, netting and reversals. It may touch `standing` and below."""
