"""The online rules, slowly and word for word. They share no code with the package."""

from oracles import allowed_routes, overlap


def arrival_order(instance):
    """Under a period, by the start within it; a demand that fills the period is like a permanent one."""

    def start(position):
        demand, period = instance.demands[position], instance.period
        if demand.start is None or (period and demand.end - demand.start >= period):
            return False, 0
        return True, (demand.start % period + period) % period if period else demand.start

    return [k for k in sorted(range(len(instance.demands)), key=start) if instance.demands[k].id not in instance.pinned]


def taken_channels(instance, solution, request):
    """As (link, wavelength)."""
    placed = zip(instance.demands, solution, strict=True)
    return {(link, each[0]) for other, each in placed if each and overlap(instance, request, other) for link in each[1]}


def answers(instance, rule, k):
    solution = [instance.pinned.get(demand.id) for demand in instance.demands]
    for position in arrival_order(instance):
        request = instance.demands[position]
        taken = taken_channels(instance, solution, request)
        routes = sorted(allowed_routes(instance, request), key=lambda route: (len(route), route))[:k]
        wavelengths = range(1, instance.wavelengths + 1)
        free = {route: [w for w in wavelengths if all((link, w) not in taken for link in route)] for route in routes}
        if usable := {route: own for route, own in free.items() if own}:
            solution[position] = rule(usable, taken)
    return solution


def first_fit(usable, taken):
    route = next(iter(usable))
    return usable[route][0], route


def most_used(usable, taken):
    route = next(iter(usable))
    return max(usable[route], key=lambda wavelength: sum(w == wavelength for _, w in taken)), route


def least_loaded(usable, taken):
    route = max(usable, key=lambda route: len(usable[route]))
    return usable[route][0], route


def shortest_free(usable, taken):
    _, wavelength, route = min((len(route), own[0], route) for route, own in usable.items())
    return wavelength, route
