"""Turning each kind of input into the core's trees."""
