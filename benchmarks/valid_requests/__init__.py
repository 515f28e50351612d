"""Seeded valid requests on every POST route, and a judge of their answers.

`inputs` draws markets, models, CSAs and trades. `cases` makes requests of them, and compares
related answers. `service` posts them, and holds every answer to the `identities` of its route.
`python -m benchmarks.valid_requests 0:1000` runs those cases.
"""

from benchmarks.valid_requests.runner import run

__all__ = ["run"]
