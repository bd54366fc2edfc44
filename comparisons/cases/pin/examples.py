"""The fixed pins that some studies use. The paper gives no numbers of its own."""

from collections.abc import Iterable

from problems.cases.pin import Pin
from problems.surfaces import INSULATED, Film, FixedTemperature, Flux

# A Kovar pin in glass: with long arms, with short ones, and with both tips held.
LONG = Pin()
SHORT = LONG.replace(
    upper_length=0.002,
    lower_length=0.0015,
    upper_tip=FixedTemperature(temperature=100.0),
    lower_side=Film(film=20.0, ambient=20.0),
)
HELD = LONG.replace(
    plate_radius=0.01,
    upper_tip=FixedTemperature(temperature=100.0),
    lower_tip=FixedTemperature(temperature=0.0),
    lower_side=INSULATED,
)

# The Biot numbers, λ/λ₀ and the ratios of thickness to length are so small here that the paper's
# model is exact to about 1e-4. Each datum still has a good share in the temperature at these times.
SLENDER = Pin(
    plate_radius=0.1,
    upper_length=0.4,
    lower_length=0.3,
    plate_conductivity=0.017,
    plate_heat_capacity=4e4,
    top_face=Film(film=0.004, ambient=200.0),
    bottom_face=Film(film=0.003, ambient=-100.0),
    upper_side=Film(film=0.06, ambient=120.0),
    lower_side=Film(film=0.08, ambient=110.0),
    upper_tip=Film(film=60.0, ambient=-70.0),
    lower_tip=Flux(flux=-4000.0),
    ramp_time=5e3,
)
SLENDER_TIMES = (1e4, 3e4)


def with_films(pin: Pin, factor: float, names: Iterable[str]) -> Pin:
    """Multiply the films of the named surfaces by a factor."""
    films = {name: film for name in names if isinstance(film := pin.surfaces[name], Film)}
    return pin.replace(
        **{
            name: Film(film=factor * film.film, ambient=film.ambient)
            for name, film in films.items()
        }
    )
