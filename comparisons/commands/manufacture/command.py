"""`manufacture`: the source term for a temperature of the user's choice."""

from collections.abc import Mapping
from os import PathLike
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from analytic.manufactured import ManufacturedField
from comparisons.commands.manufacture import program
from comparisons.commands.manufacture.listings import LISTINGS
from comparisons.commands.manufacture.options import field_of
from comparisons.options.commands import ManufactureOptions
from comparisons.options.declaration import takes_options, with_defaults
from problems.arrays import Array
from problems.errors import InputError, unknown_name


class Manufactured:
    """A temperature T, and the source Q that makes it solve the heat equation.

    The methods `temperature`, `source` and `gradient` take numbers or arrays, by name: one for each
    of `variables`. Any other of x, y, z and t may be given too. For a body of several materials,
    they take a material's name first.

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

    def __init__(self, fields: Mapping[str, ManufacturedField], printed: program.Program) -> None:
        self._fields, self._program = fields, printed

    @property
    def variables(self) -> tuple[str, ...]:
        """The axes up to the last one that occurs, and then t if the solution is transient."""
        return self._program.variables

    @property
    def check_command(self) -> str:
        """The shell command that judges a solver's results, once their files are added to it."""
        return self._program.check_command

    def temperature(self, material: str | None = None, **at: ArrayLike) -> Array:
        return self._field(material).temperature(**self._checked(at))

    def source(self, material: str | None = None, **at: ArrayLike) -> Array:
        """Return Q in W/m³."""
        field = self._field(material)
        values, on_axis = field.source(**self._checked(at)), field.source_on_axis
        return np.where(np.equal(at["x"], 0), on_axis(**at), values) if on_axis else values

    def gradient(self, material: str | None = None, **at: ArrayLike) -> Array:
        """Return grad T in K/m, with a row for each axis in `variables`."""
        return np.array([slope(**self._checked(at)) for slope in self._field(material).gradient])

    def code(self, language: str = "python") -> str:
        """Return the functions in "python", "c" or "fortran", or as formulas in "latex"."""
        if language.lower() not in LISTINGS:
            raise unknown_name("language", language, LISTINGS)
        return "\n".join(LISTINGS[language.lower()](self._program)) + "\n"

    def __repr__(self) -> str:
        parts = (f"T = {each.temperature}, Q = {each.source}" for each in self._fields.values())
        return f"<Manufactured: {'; '.join(parts)}>"

    def _field(self, material: str | None) -> ManufacturedField:
        if material is None and len(self._fields) > 1:
            raise InputError(f"name one of the materials first: {', '.join(self._fields)}")
        if material is not None and material not in self._fields:
            raise unknown_name("material", material, self._fields)
        return self._fields[material or next(iter(self._fields))]

    def _checked(self, at: dict[str, ArrayLike]) -> dict[str, ArrayLike]:
        if not set(self.variables) <= set(at) <= set("xyzt"):
            raise InputError(
                f"this solution takes {', '.join(self.variables)} by name, and was given "
                f"{', '.join(at) or 'nothing'}"
            )
        return at


@takes_options
def manufacture(
    formula: str | PathLike[str], **options: Unpack[ManufactureOptions]
) -> Manufactured:
    """Derive the source term that makes a formula an exact temperature.

    Parameters
    ----------
    formula : str or path
        The temperature in x, y, z and t, or a TOML case file of a body with `exact` formulas.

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
    if not str(formula).lower().endswith(".toml"):
        field = field_of(str(formula), options)
        return Manufactured({"body": field}, program.of_formula(field))
    for name, default in with_defaults(ManufactureOptions, {}).items():
        if str(options.get(name)) != str(default):
            raise InputError(f"a case file has all its data: leave out the option {name}")
    # A body's meshes are slow to import, and a formula does not need them.
    from comparisons.commands.manufacture import case_file

    solution = case_file.solution_in(str(formula))
    return Manufactured(solution.fields, case_file.program_of(solution, str(formula)))
