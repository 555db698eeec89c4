insurance_claims:
  rate: 3/2
  days: 30
  realizations: 2e3
  reserve_level: 99%
measles:
  vaccinated_shares: [0.2, 50%]
