// An outside program for rwa-bench: demands in random order, each on the lowest wavelength that has a free route.
//
//   g++ -O2 -o first_fit first_fit.cpp
//   rwa-bench solve polska-50 --program 'mine=./first_fit {plain} {seed}'
//
// With three more arguments it is an anytime method: it tries new orders until the time limit or the target, and
// rewrites the solution at each gain.
//
//   rwa-bench bench demo --time-limit 5 --program 'mine=./first_fit {plain} {seed} {solution} {time_limit} {target}'
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <vector>

struct Arc { int head, link; long long mm; };  // whole millimetres add up exactly
struct Demand { int source, target, first, last, wavelength; std::vector<int> route; };
using Layers = std::vector<std::vector<const Demand*>>;
struct Partial { int node; long long mm; std::vector<int> route; };
// Under a period, first > last means that the demand wraps around its end.
bool is_active(const Demand& d, int at) { return d.first <= d.last ? d.first <= at && at <= d.last : d.first <= at || at <= d.last; }
bool overlap(const Demand& a, const Demand& b) { return is_active(a, b.first) || is_active(b, a.first); }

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

// Around the pinned demands in `layers`. Gives W; or 0 if a demand has no route even in an empty layer.
int first_fit(const std::vector<std::vector<Arc>>& arcs, int links, const std::vector<Demand*>& order, Layers layers) {
    for (Demand* d : order) {
        d->route.clear();
        for (size_t layer = 0; d->route.empty(); layer++) {
            if (layer == layers.size()) layers.emplace_back();
            std::vector<bool> taken(links);
            for (const Demand* other : layers[layer])
                if (overlap(*other, *d))
                    for (int link : other->route) taken[link] = true;
            d->route = free_route(arcs, taken, *d);
            d->wavelength = layer + 1;
            if (!d->route.empty()) layers[layer].push_back(d);
            else if (layers[layer].empty()) return 0;
        }
    }
    return layers.size();
}

void write(FILE* file, const std::vector<Demand>& demands) {
    for (const Demand& d : demands) {
        std::fprintf(file, "%d", d.wavelength);
        for (int link : d.route) std::fprintf(file, " %d", link);
        std::fprintf(file, "\n");
    }
    std::fclose(file);
}

int main(int argc, char** argv) {
    auto began = std::chrono::steady_clock::now();
    auto seconds = [&] { return std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count(); };
    bool is_anytime = argc == 6;
    FILE* file = argc == 3 || is_anytime ? std::fopen(argv[1], "r") : nullptr;
    int nodes, links, count, directed;
    double max_km, km;
    if (!file || std::fscanf(file, "%d %d %d %d %d %lf", &nodes, &links, &count, &directed, &max_hops, &max_km) != 6) {
        std::fprintf(stderr, "usage: first_fit PLAIN_INSTANCE SEED [SOLUTION TIME_LIMIT TARGET]\n");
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
    for (Demand& d : demands)
        if (std::fscanf(file, "%d %d %d %d", &d.source, &d.target, &d.first, &d.last) != 4) return 2;
    Layers pinned;
    int available, period;  // it needs neither: a solution with too many wavelengths is cut to fit
    bool has_more = std::fscanf(file, "%d %d", &available, &period) == 2;
    for (Demand& d : demands) {
        int hops = 0;
        if (has_more && std::fscanf(file, "%*f %d %d", &d.wavelength, &hops) != 2) return 2;
        for (int link; int(d.route.size()) < hops && std::fscanf(file, "%d", &link) == 1;) d.route.push_back(link);
        if (!hops) { order.push_back(&d); continue; }
        pinned.resize(std::max<size_t>(pinned.size(), d.wavelength));
        pinned[d.wavelength - 1].push_back(&d);
    }

    std::mt19937 random(std::atoi(argv[2]));
    double time_limit = is_anytime ? std::atof(argv[4]) : 0;
    int target = is_anytime ? std::atoi(argv[5]) : 0, best = count + pinned.size() + 1, orders = 0;
    do {
        std::shuffle(order.begin(), order.end(), random);
        int wavelengths = first_fit(arcs, links, order, pinned);
        if (!wavelengths) return 1;
        if (wavelengths < best) {
            write(is_anytime ? std::fopen(argv[3], "w") : stdout, demands);
            std::fprintf(stderr, "%.4f s: %d\n", seconds(), best = wavelengths);
        }
        orders++;
    } while (best > target && seconds() < time_limit);
    std::fprintf(stderr, "%d orders\n", orders);
}
