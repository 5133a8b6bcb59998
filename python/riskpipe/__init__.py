"""The SDK for riskpipe measures and allocators in Python. Write one function, and serve it.

In a plugin's folder this package is a copy, which "pipeline plugin update" replaces. Do not edit it there.
"""

from .allocator import Undefined, serve_allocator
from .game import Game
from .measure import serve_measure
from .tree import Desk, Node
from .wire import Array, BadInput

__version__ = "0.2.0"

__all__ = ["Array", "BadInput", "Desk", "Game", "Node", "Undefined", "serve_allocator", "serve_measure"]
