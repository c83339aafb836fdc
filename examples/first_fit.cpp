// An outside program for rwa-bench: demands in random order, each on the lowest wavelength that has a free route.
//
//   g++ -O2 -o first_fit first_fit.cpp
//   rwa-bench solve polska-50 --program 'mine=./first_fit {plain} {seed}'
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <vector>

struct Arc { int head, link; };
struct Demand { int source, target, first, last, wavelength; std::vector<int> route; };

// The links of a shortest route that avoids the taken ones; empty if there is none.
std::vector<int> free_route(const std::vector<std::vector<Arc>>& arcs, const std::vector<bool>& taken, const Demand& d) {
    std::vector<int> previous(arcs.size(), -1), via(arcs.size()), queue{d.source}, route;
    previous[d.source] = d.source;
    for (size_t done = 0; done < queue.size(); done++)
        for (Arc arc : arcs[queue[done]])
            if (!taken[arc.link] && previous[arc.head] < 0) {
                previous[arc.head] = queue[done];
                via[arc.head] = arc.link;
                queue.push_back(arc.head);
            }
    if (previous[d.target] >= 0)
        for (int node = d.target; node != d.source; node = previous[node]) route.insert(route.begin(), via[node]);
    return route;
}

int main(int argc, char** argv) {
    FILE* file = argc == 3 ? std::fopen(argv[1], "r") : nullptr;
    int nodes, links, count, directed, max_hops;
    double max_km, km;
    if (!file || std::fscanf(file, "%d %d %d %d %d %lf", &nodes, &links, &count, &directed, &max_hops, &max_km) != 6) {
        std::fprintf(stderr, "usage: first_fit PLAIN_INSTANCE SEED\n");
        return 2;
    }
    std::vector<std::vector<Arc>> arcs(nodes);
    for (int link = 0, u, v; link < links && std::fscanf(file, "%d %d %lf", &u, &v, &km) == 3; link++) {
        arcs[u].push_back({v, link});
        if (!directed) arcs[v].push_back({u, link});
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
        }

    for (const Demand& d : demands) {
        std::printf("%d", d.wavelength);
        for (int link : d.route) std::printf(" %d", link);
        std::printf("\n");
    }
}
