"""What the workshop's files are to show, as plain data for the CAD process."""

from dataclasses import dataclass

from limbwright.core.arrays import Vector
from limbwright.geometry.model import Body

_INCH, _POUND = 25.4, 0.45359237


@dataclass(frozen=True)
class Item:
    """A line of the bill of materials: one part, or several that are alike."""

    number: int
    name: str
    bodies: tuple[Body, ...]  # none for a bolt that is not drawn
    quantity: int
    process: str
    material: str = ""
    mass: float | None = None  # of one, in kg
    notes: tuple[str, ...] = ()
    build_direction: Vector | None = None
    material_name: str = ""  # short, for a list
    is_shell: bool = False  # thin, and mostly free-form


@dataclass(frozen=True)
class Heading:
    """What every title block of one export shares."""

    title: str
    date: str
    author: str = ""
    tolerances: str = ""
    in_inches: bool = False

    @property
    def unit(self) -> str:
        return "inch" if self.in_inches else "mm"

    def length(self, mm: float) -> str:
        mm += 1e-6  # so that 3.175 always rounds the same way
        value, digits = (mm / _INCH, 4) if self.in_inches else (mm, 2)
        text = f"{round(value, digits) + 0.0:.{digits}f}"
        if not self.in_inches:
            return text.rstrip("0").rstrip(".")
        # Three places, and a fourth only where it is exact, as in a sixteenth.
        is_sixteenth = abs(16 * value - round(16 * value)) < 1e-3 and text[-1] != "0"
        return text if is_sixteenth else f"{round(value, 3) + 0.0:.3f}"

    def mass(self, kg: float | None) -> str:
        if kg is None:
            return "–"
        if self.in_inches:
            return f"{kg / _POUND:.3g} lb"
        return f"{kg:.3f} kg" if kg >= 0.9995 else f"{1000 * kg:.3g} g"


@dataclass(frozen=True)
class Printer:
    bed: Vector
    min_wall: float
