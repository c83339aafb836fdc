// An outside program for rwa-bench: demands in random order, each on the lowest wavelength that has a free route.
//
//   g++ -O2 -o first_fit first_fit.cpp
//   rwa-bench solve polska-50 --program 'mine=./first_fit {plain} {seed}'
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <vector>

struct Arc { int head, link; long long mm; };  // whole millimetres add up exactly
struct Demand { int source, target, first, last, wavelength; std::vector<int> route; };
struct Partial { int node; long long mm; std::vector<int> route; };
int max_hops;  // 0 for no limit
long long max_mm;

// The links of a route with the fewest hops that keeps the limits and avoids the taken links; empty if there is none.
std::vector<int> free_route(const std::vector<std::vector<Arc>>& arcs, const std::vector<bool>& taken, const Demand& d) {
    std::vector<long long> least(arcs.size(), max_mm + 1);
    std::vector<Partial> queue{{d.source, least[d.source] = 0, {}}};
    for (size_t done = 0; done < queue.size(); done++) {
        Partial here = queue[done];
        if (here.node == d.target) return here.route;
        if (max_hops && int(here.route.size()) == max_hops) continue;
        for (Arc arc : arcs[here.node])
            if (!taken[arc.link] && here.mm + arc.mm < least[arc.head]) {
                queue.push_back({arc.head, least[arc.head] = here.mm + arc.mm, here.route});
                queue.back().route.push_back(arc.link);
            }
    }
    return {};
}

int main(int argc, char** argv) {
    FILE* file = argc == 3 ? std::fopen(argv[1], "r") : nullptr;
    int nodes, links, count, directed;
    double max_km, km;
    if (!file || std::fscanf(file, "%d %d %d %d %d %lf", &nodes, &links, &count, &directed, &max_hops, &max_km) != 6) {
        std::fprintf(stderr, "usage: first_fit PLAIN_INSTANCE SEED\n");
        return 2;
    }
    max_mm = std::llround(max_km * 1e6);
    std::vector<std::vector<Arc>> arcs(nodes);
    for (int link = 0, u, v; link < links && std::fscanf(file, "%d %d %lf", &u, &v, &km) == 3; link++) {
        long long mm = max_mm ? std::llround(km * 1e6) : 0;
        arcs[u].push_back({v, link, mm});
        if (!directed) arcs[v].push_back({u, link, mm});
    }
    std::vector<Demand> demands(count);
    std::vector<Demand*> order;
    for (Demand& d : demands) {
        if (std::fscanf(file, "%d %d %d %d", &d.source, &d.target, &d.first, &d.last) != 4) return 2;
        order.push_back(&d);
    }
    std::shuffle(order.begin(), order.end(), std::mt19937(std::atoi(argv[2])));

    std::vector<std::vector<const Demand*>> layers;
    for (Demand* d : order)
        for (size_t layer = 0; d->route.empty(); layer++) {
            if (layer == layers.size()) layers.emplace_back();
            std::vector<bool> taken(links);
            for (const Demand* other : layers[layer])
                if (other->first <= d->last && d->first <= other->last)
                    for (int link : other->route) taken[link] = true;
            d->route = free_route(arcs, taken, *d);
            d->wavelength = layer + 1;
            if (!d->route.empty()) layers[layer].push_back(d);
            else if (layers[layer].empty()) return 1;  // no route even in an empty layer
        }

    for (const Demand& d : demands) {
        std::printf("%d", d.wavelength);
        for (int link : d.route) std::printf(" %d", link);
        std::printf("\n");
    }
}
