"""Statements, matching, breaks and closing a day. It may touch `supervision` and below."""
