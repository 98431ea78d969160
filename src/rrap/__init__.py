"""Reliability-redundancy allocation. The names here and in `rrap.testing` are public; all else is private."""

import lazy_loader

from rrap.version import VERSION

__version__ = VERSION

# __init__.pyi lists the names. Each is imported on first use, so that `import rrap` costs next to nothing.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
