import subprocess
import sys


def test_the_kernel_cache_changes_with_a_constant_that_a_kernel_imports(copy_of_package, tmp_path):
    defining = copy_of_package / "heuristics" / "search" / "parameters.py"
    for _ in range(2):
        subprocess.run([sys.executable, "-P", "-c", "import rwa_bench.heuristics.greedy"], check=True)
        defining.write_text(defining.read_text("utf-8").replace("HOP_PRICE = ", "HOP_PRICE = 2 * "), "utf-8")
    assert len(list((tmp_path / "cache" / "rwa-bench").iterdir())) == 2
