"""Cut a solution to N layers where some channels are blocked. A layer's unpinned demands move together."""

from collections import defaultdict
from typing import TYPE_CHECKING

from rwa_bench.instances.bookings import Bookings
from rwa_bench.instances.results import Lightpath, Solution, wavelength_count
from rwa_bench.instances.values import common_unit

if TYPE_CHECKING:
    from rwa_bench.instances.problem import Instance


def fitted_around_blocked(instance: "Instance", solution: Solution, available: int) -> Solution:
    """Give the layers the wavelengths on which most value is served. A demand that is blocked there is rejected."""
    if wavelength_count(solution) <= available:
        return solution
    import numpy as np
    from scipy.optimize import linear_sum_assignment  # it loads slowly, and few runs need it

    pins = [instance.pinned.get(demand.id) for demand in instance.demands]
    bookings, unit = Bookings(instance, pins), common_unit(instance.counted_values)
    layers: dict[int, list[tuple[int, int]]] = defaultdict(list)  # each demand, with its blocked wavelengths
    for position, lightpath in enumerate(solution):
        if lightpath and not pins[position]:
            layers[lightpath.wavelength].append((position, bookings.taken(position, lightpath.links)))
    wavelengths = np.arange(1, min(available, instance.highest_blocked + len(layers)) + 1)
    # Among equally valuable choices, a layer stays where it is.
    worth = (np.array(list(layers))[:, None] == wavelengths) / (len(layers) + 1)
    for row, members in enumerate(layers.values()):
        for position, denied in members:
            bits = np.frombuffer(denied.to_bytes(len(wavelengths) // 8 + 1, "little"), np.uint8)
            is_free = np.unpackbits(bits, bitorder="little")[wavelengths] == 0
            worth[row] += is_free * int(instance.counted_values[position] // unit)
    fitted, members_of = list(pins), list(layers.values())
    for row, column in zip(*linear_sum_assignment(worth, maximize=True), strict=True):
        wavelength = int(wavelengths[column])
        for position, denied in members_of[row]:
            if (lightpath := solution[position]) and not denied >> wavelength & 1:
                fitted[position] = Lightpath(wavelength, lightpath.links)
    return fitted
