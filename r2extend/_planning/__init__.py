"""Sample sizes, and the precision that they give."""
