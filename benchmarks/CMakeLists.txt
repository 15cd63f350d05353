# No flags of their own: the benchmarks measure what a user gets.
rotgpe_add_programs(benchmarks rotgpe_benchmark)
