"""Names that users' pickles from earlier releases hold, for classes that have since moved.

A pickle names its outermost class first. So the module of a public class declares the old names of
what that class holds, and nobody else pays for them.
"""

import sys
from types import ModuleType


def keep_old_names(module: str, **classes: type) -> None:
    vars(sys.modules.setdefault(module, ModuleType(module))).update(classes)
