"""Alarms: kept true to the readings, and handled by people."""
