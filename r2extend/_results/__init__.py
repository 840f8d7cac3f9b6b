"""What users hold after extend, compare, hierarchical and difference."""
