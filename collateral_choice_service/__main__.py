"""`python -m collateral_choice_service` is the same as `ctd`."""

import os
import sys

if __name__ == "__main__":
    # `-m` puts the current folder first, where a user's random.py would stand in for the library's.
    # So nothing is imported until it is gone. It stays if it is the checkout that holds this file.
    if not sys.flags.safe_path and sys.path[0] != __file__.rsplit(os.sep, 2)[0]:
        del sys.path[0]

    from collateral_choice_service.launcher import main

    sys.exit(main())
