"""Floor plans: reading, building and meshing them, and saying who starts where.

The public names are listed in `__init__.pyi`. Each loads on first use, so that idle MPI ranks and
`--help` pay for no heavy import.
"""

import lazy_loader

from geometry.support.cache import cache_folder as _cache_folder

_cache_folder()  # before numba, DOLFINx and Matplotlib look for theirs

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
