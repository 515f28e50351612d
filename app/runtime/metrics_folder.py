"""The folder in which workers add up their metrics, and which a cleaner of /tmp may delete."""

import os
from pathlib import Path

_KINDS = ("counter", "histogram")


class MetricsFolder:
    """One process's files in the folder."""

    def __init__(self, path: str) -> None:
        self.path = Path(path)
        self._losses = 0
        self._files: list[Path] = []

    def identity(self) -> str:
        """The name of this process's files, which changes when they are lost.

        prometheus_client asks before every write. Given a new name, it starts new files from
        zero, which Prometheus reads as a restart. Until then it writes to the deleted ones.
        """
        self.mend()
        return self._name(self._losses)

    def mend(self) -> bool:
        """Make the folder and the files if they are missing. Whether they are there now."""
        if self._files and all(os.access(file, os.F_OK) for file in self._files):
            return True
        losses = self._losses + bool(self._files)
        files = [self.path / f"{kind}_{self._name(losses)}.db" for kind in _KINDS]
        try:
            self.path.mkdir(0o700, parents=True, exist_ok=True)
            for file in files:
                file.touch()
        except OSError:
            return False
        self._losses, self._files = losses, files
        return True

    @staticmethod
    def _name(losses: int) -> str:
        return f"{os.getpid()}-{losses}"
