"""What each standard asks of a test."""
