# The statistics stand look after look. Each look holds the same fraction of every stratum.
count <- length(fractions)
joint <- kronecker(sqrt(outer(fractions, fractions, pmin) / outer(fractions, fractions, pmax)),
                   correlation)

# What a level may have spent by each look.
spent_of <- function(level) switch(spending,
  "obrien-fleming" = 2 * pnorm(qnorm(level / 2) / sqrt(fractions)),
  "pocock" = level * log1p((exp(1) - 1) * fractions),
  "hwang-shih-decani" = level *
    if (parameter == 0) fractions else expm1(-parameter * fractions) / expm1(-parameter),
  "kim-demets" = level * fractions^parameter
)

