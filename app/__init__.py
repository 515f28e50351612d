"""The service: all that knows of HTTP, JSON, files or the environment."""

RELEASE = "0.2.0"
