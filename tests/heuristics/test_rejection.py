"""The paper's heuristics and the baselines stop at the wavelengths that there are."""

from dataclasses import replace

import literal_paper
import pytest
from oracles import is_valid, random_instance, rejection_instance, value_of

import rwa_bench as rwa


def crowded(seed):
    instance = random_instance(seed, nodes=(5, 8), demands=(25, 40), horizon=12)
    return replace(
        instance,
        wavelengths=1 + seed % 4,
        values={d.id: 1 + k % 3 * (seed % 2) for k, d in enumerate(instance.demands)},
    )


@pytest.mark.parametrize("method", ["gr", "ffd", "bfd", "ff-ksp", "ksp-ff"])
@pytest.mark.parametrize("seed", range(12))
def test_it_keeps_what_it_would_have_put_in_the_first_layers(method, seed):
    instance = crowded(seed)
    whole, cut = (rwa.solve(each, method, seed=seed) for each in (replace(instance, wavelengths=None), instance))
    assert is_valid(instance, cut.lightpaths)
    assert (
        cut.layers_cut,
        rwa.solve(replace(instance, wavelengths=whole.wavelengths), method, seed=seed).lightpaths,
    ) == (0, whole.lightpaths)
    if method in ("gr", "ffd"):  # the others may choose a higher layer where a lower one would do
        assert cut.lightpaths == [p if p.wavelength <= instance.wavelengths else None for p in whole.lightpaths]


@pytest.mark.parametrize("seed", range(24))
def test_gr_plus_moves_the_rejected_down_as_the_paper_would(seed):
    instance = crowded(seed)
    layers = literal_paper.gr(instance, range(len(instance.demands)))[: instance.wavelengths]
    layers += [{} for _ in range(instance.wavelengths - len(layers))]
    layers.append({s: () for s in instance.demands if not any(s in layer for layer in layers)})
    idle = 0
    while idle < 4 and (before := len(layers[-1])):
        for w in range(1, len(layers)):
            for s in sorted(layers[w], key=lambda s: -value_of(instance, s) * (w == instance.wavelengths)):
                layers = next(
                    filter(None, (literal_paper.try_to_move(instance, layers, s, w, t) for t in range(w))), layers
                )
        idle = 0 if len(layers[-1]) < before else idle + 1
    expected = [None if w > instance.wavelengths else (w, r) for w, r in literal_paper.lightpaths(instance, layers)]
    assert rwa.solve(instance, "gr+[order=input]").lightpaths == instance.fitted(
        [p and rwa.Lightpath(*p) for p in expected]
    )


@pytest.mark.parametrize("seed", range(24))
def test_every_heuristic_is_valid_in_every_variant(seed):
    instance = rejection_instance(seed)
    results = {m: rwa.solve(instance, m, seed=seed) for m in ("gr", "rgr[iterations=5]", "gr+", "ksp-ff", "bfd+")}
    assert all(is_valid(instance, result.lightpaths) for result in results.values())
    assert max(results["gr+"].rejected, results["rgr[iterations=5]"].rejected) <= results["gr"].rejected
