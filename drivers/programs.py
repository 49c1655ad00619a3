"""What the system's own programs need when this one starts them."""

import os
import sys


def system_environment() -> dict[str, str]:
    """A Linux bundle puts its own libraries first, and the system's programs must not load those."""
    environment = dict(os.environ)
    if getattr(sys, "frozen", False):
        environment["LD_LIBRARY_PATH"] = environment.get("LD_LIBRARY_PATH_ORIG", "")
    return environment
