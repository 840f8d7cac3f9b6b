"""The long studies behind docs/validation.md. Each module runs as `python -m validation.NAME`."""
