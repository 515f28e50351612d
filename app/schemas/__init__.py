"""Requests and responses. Each request resolves to engine values."""
