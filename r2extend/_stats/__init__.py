"""Statistics on NumPy arrays. Rows are the last axis, and leading axes are batches."""
