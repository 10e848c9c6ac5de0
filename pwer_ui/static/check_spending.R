# A look for futility only must have no finite bound. It spends nothing, and since futility is
# non-binding, the other looks are checked as if it were not held.
single_look <- length(fractions) == 1
efficacy <- rep_len(efficacy, length(fractions))
testing <- rep(efficacy, each = m)
if (any(sapply(bounds, function(values) any(is.finite(values[!testing]))))) {
  stop("a look for futility only can reject")
}
bounds <- lapply(bounds, `[`, testing)
fractions <- fractions[efficacy]
look_df <- look_df[efficacy]
look_number <- which(efficacy)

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

