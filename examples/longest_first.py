"""A heuristic of one's own: longest demands first, each on the lowest wavelength that one of its k routes has free."""

import random
from itertools import count


def offers(instance, link, wavelength):
    ranges = instance.channels and instance.channels[link]
    return ranges is None or any(first <= wavelength <= last for first, last in ranges)


def longest_first(instance, run, k=5):
    lightpaths = dict(instance.pinned)  # by a demand's id
    demands = [demand for demand in instance.demands if demand.id not in lightpaths and instance.routes(demand, 1)]
    random.Random(run.seed).shuffle(demands)  # the seed breaks ties
    demands.sort(key=lambda demand: -len(instance.routes(demand, 1)[0]))

    for demand in demands:
        others = [lightpaths[other.id] for other in instance.overlapping(demand) if other.id in lightpaths]
        taken = {(wavelength, link) for wavelength, route in others for link in route}
        wavelengths = range(1, instance.wavelengths + 1) if instance.wavelengths else count(1)
        choices = ((wavelength, route) for wavelength in wavelengths for route in instance.routes(demand, k))
        for wavelength, route in choices:
            if all((wavelength, link) not in taken and offers(instance, link, wavelength) for link in route):
                lightpaths[demand.id] = wavelength, route
                break
    return [lightpaths.get(demand.id) for demand in instance.demands]  # None rejects it
