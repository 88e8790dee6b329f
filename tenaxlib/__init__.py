"""Return levels of short downpours in a warming climate, by the TENAX model.

The public interface is the names in `__init__.pyi`, and those in `change`, `datasets`,
`evaluation` and `plots`. The other modules are open to read, but may be rearranged. To learn the
method from the code, start with `literal.py`.
"""

import lazy_loader

__version__ = "0.2.0"

# A name is imported when it is first used, so that `tenax --help` does not wait for SciPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
