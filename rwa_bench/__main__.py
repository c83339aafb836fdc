from rwa_bench.cli import main

main()
