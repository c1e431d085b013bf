"""What names stand for: hover, completion, navigation and the outline. No value comes from here."""
