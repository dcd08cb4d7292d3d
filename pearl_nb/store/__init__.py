"""What is kept on disk, each under a format version: results, and the days for another model."""
