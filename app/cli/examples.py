"""`ctd examples`: the example requests and files, written out for a user who has no checkout."""

import sys
from pathlib import Path

_APP = Path(__file__).parents[1]


def write_examples(folder: Path) -> int:
    """Copy each example that `folder` lacks, and leave all else alone; return the exit status."""
    # A wheel holds them inside `app`, as setup.py arranges, and a checkout beside it.
    source = _APP / "examples" if (_APP / "examples").is_dir() else _APP.parent / "examples"
    written, same, differing = 0, 0, []
    try:
        source.stat()
        for example in sorted(path for path in source.rglob("*") if path.is_file()):
            target, content = folder / example.relative_to(source), example.read_bytes()
            if _created(target, content):
                written += 1
            elif target.is_file() and target.read_bytes() == content:
                same += 1
            else:
                differing.append(target)
    except OSError as error:
        print(f"ctd: {error.filename or folder}: {error.strerror}", file=sys.stderr)
        return 1
    print(f"Wrote {written} of {written + same + len(differing)} examples to {folder}")
    for target in differing:
        print(f"Kept {target}, which differs. Delete it to get the example.", file=sys.stderr)
    return 0


def _created(target: Path, content: bytes) -> bool:
    """Write a new file. False if anything has that name, even a link that leads nowhere."""
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        file = target.open("xb")
    except FileExistsError:
        return False
    try:
        with file:
            file.write(content)
    except BaseException:
        target.unlink()  # or the next run would keep half a file as the user's own
        raise
    return True
