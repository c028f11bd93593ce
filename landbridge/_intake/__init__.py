"""From a planner's files to typed frames.

Every kind of file or source becomes a `Grid` of cells. `layout` finds the table in it, and
`convert` reads each column as `columns` declares it. Whether the values make sense is for
`landbridge.expectations` to say.
"""

from landbridge._intake.inputs import Inputs, Reading
from landbridge._intake.read import inputs_from_frames, read_inputs

__all__ = ["Inputs", "Reading", "inputs_from_frames", "read_inputs"]
