"""Load a command's libraries, which is much of the time that a short run takes."""

import gc
import importlib
import sys
from types import ModuleType


def load(name: str) -> ModuleType:
    """Import a module, and spare the garbage collector the objects that this creates."""
    if name in sys.modules or not gc.isenabled():
        return importlib.import_module(name)
    gc.disable()
    try:
        return importlib.import_module(name)
    finally:
        gc.freeze()  # they live as long as the process, and would be walked again and again
        gc.enable()
