"""From a folder of micrographs to a remaining fatigue life with an honest interval."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
