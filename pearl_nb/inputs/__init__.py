"""Users' files into typed objects."""
