"""Names for the array types used throughout."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Days = NDArray[np.datetime64]

# One number or an array of them. NumPy's annotations cannot follow broadcasting, and a union
# would need a cast at every use.
Numbers = Any
