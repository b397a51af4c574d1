"""Restore images with second-order total generalized variation (TGV), to a certified accuracy.

Each function does what the subcommand of its name does, and takes that subcommand's flags as
keywords, with underscores for hyphens. `Options` lists them. Without `alpha1`, the model is chosen
from the data.

Integers are divided by their type's maximum, so that white is 1. float32 and complex64 come back
as such, and all else in double precision. Three axes are a volume, unless one of them is the
`channel_axis`.

>>> import numpy as np, tgvsolve
>>> ramp = np.tile(np.linspace(0, 1, 64), (64, 1))
>>> noisy = np.random.default_rng(0).normal(ramp, 0.1)
>>> bool(np.std(tgvsolve.denoise(noisy) - ramp) < 0.02)
True
"""

from . import lab
from ._native import VERSION
from ._options import Options
from ._prox import Prox
from ._report import ConvergenceWarning, Report, ResultWarning
from ._restorations import deblur, denoise, inpaint, restore, zoom

__version__ = VERSION
__all__ = [
    "ConvergenceWarning",
    "Options",
    "Prox",
    "Report",
    "ResultWarning",
    "deblur",
    "denoise",
    "inpaint",
    "lab",
    "restore",
    "zoom",
]
