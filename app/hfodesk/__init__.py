"""HFO Desk: review high-frequency oscillations in intracranial EEG.

The names in `__all__` are the public interface; docs/python.md describes them.
"""

import lazy_loader

# __init__.pyi lists the names. Each is loaded when first used, so that a detector's worker process
# imports only what it needs.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
