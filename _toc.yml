format: jb-book
root: book/intro
parts:
  - caption: Start here
    chapters:
      - file: book/chapters/reading_an_interval
      - file: book/course
  - caption: Chains in discrete time
    chapters:
      - file: book/parts/markov_chains
      - file: book/chapters/gamblers_ruin
      - file: book/chapters/measles
  - caption: Epidemics by generation
    chapters:
      - file: book/parts/generations
      - file: book/chapters/greenwood_means
      - file: book/chapters/reed_frost_means
      - file: book/chapters/greenwood_matrix
      - file: book/chapters/greenwood_size
      - file: book/chapters/reed_frost_size
      - file: book/chapters/branching
      - file: book/chapters/quarantine_motel
      - file: book/parts/si
      - file: book/chapters/si_spread
  - caption: Poisson processes
    chapters:
      - file: book/parts/poisson
      - file: book/chapters/insurance_claims
      - file: book/chapters/seasonal_claims
  - caption: Chains in continuous time, and queues
    chapters:
      - file: book/parts/continuous_time
      - file: book/chapters/common_cold
      - file: book/chapters/urgent_care
      - file: book/chapters/server_capacity
      - file: book/chapters/sir_continuous
  - caption: Brownian motion and Gaussian processes
    chapters:
      - file: book/parts/curves
      - file: book/chapters/stock_price
      - file: book/chapters/climate_calibration
  - caption: Fitting, and your own data
    chapters:
      - file: book/parts/own_data
      - file: book/chapters/markov_chain
      - file: book/chapters/household_outbreaks
      - file: book/chapters/metropolis
      - file: book/chapters/si_fitting
      - file: book/chapters/claims_history
      - file: book/chapters/panel_data
  - caption: Reference
    chapters:
      - file: book/glossary
      - file: book/notation
      - file: book/checks
      - file: book/published
  - caption: Guide
    chapters:
      - file: book/guide/running
      - file: book/guide/serving
      - file: book/guide/parameters
      - file: book/guide/data
      - file: book/guide/teaching
      - file: book/guide/quiz
      - file: book/guide/slides
      - file: book/guide/writing
      - file: book/guide/sweeps
      - file: book/guide/speed
      - file: book/guide/trust
      - file: book/guide/limits
      - file: book/guide/architecture
      - file: book/guide/reference
