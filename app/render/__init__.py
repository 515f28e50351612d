"""Tables, charts and reports out."""
