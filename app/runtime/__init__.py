"""What keeps the service running: settings, the cache, errors and start-up."""
