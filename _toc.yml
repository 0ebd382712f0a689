format: jb-book
root: book/index
parts:
  - caption: Start
    chapters:
      - file: book/start
      - file: notebooks/00_measles
  - caption: The thesis
    chapters:
      - file: notebooks/01_preliminaries
      - file: notebooks/02_unstructured_fit
      - file: notebooks/03_india_ngm
      - file: notebooks/04_brazil_vital_rates
      - file: notebooks/05_structured_fit
      - file: notebooks/06_norm_bounds
      - file: notebooks/07_sao_paulo_sensitivity
  - caption: Vaccination and richer models
    chapters:
      - file: notebooks/08_constant_vaccination
      - file: notebooks/09_pulse_vaccination
      - file: notebooks/10_discrete_time
      - file: notebooks/11_seir_family
      - file: notebooks/12_continuous_age
  - caption: From models to decisions
    chapters:
      - file: notebooks/13_fitting_incidence
      - file: notebooks/14_whom_to_vaccinate
      - file: notebooks/15_chance
      - file: notebooks/16_your_own_outbreak
      - file: notebooks/17_r_over_time
      - file: notebooks/18_stopping_an_outbreak
  - caption: Measles in real populations
    chapters:
      - file: notebooks/19_recurrent_epidemics
      - file: notebooks/20_particle_filter
      - file: notebooks/21_bayesian_fits
  - caption: Who is immune, and what it is worth
    chapters:
      - file: notebooks/22_immunity_by_cohort
      - file: notebooks/23_measuring_immunity
      - file: notebooks/24_worth_of_a_campaign
  - caption: What the book holds
    chapters:
      - file: book/conclusions
  - caption: Explorers
    chapters:
      - file: book/explorers/sir
      - file: book/explorers/ridge
      - file: book/explorers/pulses
      - file: book/explorers/doses
      - file: book/explorers/vaccination_age
      - file: book/explorers/school
      - file: book/explorers/seasons
      - file: book/explorers/cohorts
  - caption: Teaching
    chapters:
      - file: book/teaching
      - file: book/slides
      - file: book/edition
      - file: book/marking
      - file: book/glossary
      - file: book/resumo
  - caption: Reference
    chapters:
      - file: book/report
      - file: book/validation
      - file: book/data
      - file: book/command
      - file: book/files
      - file: book/api
      - file: book/bibliography
      - file: book/subjects
      - file: book/publishing
      - file: book/contributing
