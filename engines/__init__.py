"""Pure, stateless numerics: nothing here knows of HTTP, JSON, files or the environment."""
