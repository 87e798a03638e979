"""Money, times, calendars, capital numerals and field types. It touches no other package of the domain."""
