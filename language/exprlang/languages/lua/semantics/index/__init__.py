"""What each file defines, mentions and shares, and what the whole project makes of that."""
