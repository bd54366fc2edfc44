"""`manufacture`: the source term for a temperature of the user's choice."""

from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from comparisons.commands.manufacture.derivation import Terms, derive
from comparisons.commands.manufacture.listings import LISTINGS
from comparisons.options.commands import ManufactureOptions
from comparisons.options.declaration import takes_options
from problems.arrays import Array
from problems.errors import InputError, unknown_name


class Manufactured:
    """A temperature T, and the source Q that makes it solve C ∂T/∂t = div(λ grad T) + Q.

    The methods `temperature`, `source` and `gradient` take numbers or arrays, by name: one for each
    of `variables`. Any other of x, y, z and t may be given too.

    Attributes
    ----------
    variables : tuple of str
        The coordinates that the solution needs.
    check_command : str
        The shell command that judges a solver's results, once their files are added to it.

    Examples
    --------
    >>> import heatproof
    >>> heatproof.manufacture("x*y").gradient(x=2, y=3).tolist()
    [3.0, 2.0]
    """

    def __init__(self, terms: Terms) -> None:
        self._terms = terms

    @property
    def variables(self) -> tuple[str, ...]:
        """The axes up to the last one that occurs, and then t if the solution is transient."""
        return self._terms.variables

    @property
    def check_command(self) -> str:
        """The shell command that judges a solver's results, once their files are added to it."""
        return self._terms.check_command

    def temperature(self, **at: ArrayLike) -> Array:
        return self._terms.temperature(**self._checked(at))

    def source(self, **at: ArrayLike) -> Array:
        """Return Q in W/m³."""
        values, on_axis = self._terms.source(**self._checked(at)), self._terms.source_on_axis
        return np.where(np.equal(at["x"], 0), on_axis(**at), values) if on_axis else values

    def gradient(self, **at: ArrayLike) -> Array:
        """Return grad T in K/m, with a row for each axis in `variables`."""
        return np.array([slope(**self._checked(at)) for slope in self._terms.gradient])

    def code(self, language: str = "python") -> str:
        """Return the three functions in "python", "c" or "fortran", or as formulas in "latex"."""
        if language.lower() not in LISTINGS:
            raise unknown_name("language", language, LISTINGS)
        return "\n".join(LISTINGS[language.lower()](self._terms)) + "\n"

    def __repr__(self) -> str:
        return f"<Manufactured: T = {self._terms.temperature}, Q = {self._terms.source}>"

    def _checked(self, at: dict[str, ArrayLike]) -> dict[str, ArrayLike]:
        if not set(self.variables) <= set(at) <= set("xyzt"):
            raise InputError(
                f"this solution takes {', '.join(self.variables)} by name, and was given "
                f"{', '.join(at) or 'nothing'}"
            )
        return at


@takes_options
def manufacture(formula: str, **options: Unpack[ManufactureOptions]) -> Manufactured:
    """Derive the source term that makes a formula an exact temperature.

    Parameters
    ----------
    formula : str
        The temperature, in x, y, z and t.

    Returns
    -------
    Manufactured
        The temperature, source and gradient, as functions and as code.

    Examples
    --------
    >>> import heatproof
    >>> float(heatproof.manufacture("x^2", conductivity=3).source(x=0.5))
    -6.0
    """
    properties = str(options["conductivity"]), str(options["heat_capacity"])
    return Manufactured(derive(str(formula), *properties, options["axisymmetric"]))
