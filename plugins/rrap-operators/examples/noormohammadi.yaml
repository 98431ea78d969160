# The NSGA-II of Noormohammadi et al., without rrap's own sampling, repair and local search.
# Use it with --algorithm, or copy it into a problem file.
algorithm:
  type: nsga2
  sampling: random
  selection: roulette
  crossover: spin
  mutation: inversion
  repair: none
  local_search: none
