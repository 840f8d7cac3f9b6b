"""Times r2extend beside its peers: `python -m benchmarks [NAME ...]`."""
