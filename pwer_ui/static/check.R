
library(mvtnorm)
set.seed(1)
m <- length(populations)
as_rows <- function(sets) do.call(rbind, lapply(sets, function(set) seq_len(m) %in% set))
member <- as_rows(strata)
all_sets <- as.matrix(expand.grid(rep(list(c(FALSE, TRUE)), m)))[-1, , drop = FALSE]

# The correlation, from the size of one treatment arm in each stratum.
arms <- if (treatments == "same") 1 else rowSums(member)
treated <- prevalence / if (allocation == "equal") arms + control_ratio else 1
weight <- member * if (estimator == "stratified") prevalence else treated
shared <- 1 / control_ratio + if (treatments == "same") 1 else diag(m)
correlation <- cov2cor(crossprod(weight / treated, weight) * shared)
if (!is.null(own_correlation)) correlation <- matrix(own_correlation, m)

if (min_prevalence > 0) {
  every <- numeric(nrow(all_sets))
  every[member %*% 2^(seq_len(m) - 1)] <- prevalence
  small <- every < min_prevalence
  rest <- (1 - min_prevalence * sum(small)) / sum(every[!small])
  prevalence <- ifelse(small, min_prevalence, every * rest)
  member <- all_sets
}

# The chance that some statistic of a set reaches its critical value.
integration <- GenzBretz(maxpts = 2e5, abseps = min(1e-5, alpha / 2000))
exceeds <- function(inside, values) {
  if (sum(inside) == 1) return(pt(values[inside], df, lower.tail = FALSE))
  block <- correlation[inside, inside]
  normal <- function(scale) {
    1 - pmvnorm(upper = values[inside] * scale, corr = block, algorithm = integration)[1]
  }
  if (is.infinite(df)) return(normal(1))
  if (df == round(df) && df < 1e4) {
    return(1 - pmvt(upper = values[inside], corr = block, df = df, algorithm = integration)[1])
  }
  # pmvt takes whole degrees of freedom only, so mix over the scale.
  mixed <- function(u) sapply(sqrt(qchisq(u, df) / df), normal)
  integrate(mixed, 0, 1, abs.tol = alpha / 1000, stop.on.error = FALSE)$value
}

error_rate <- function(criterion, values) {
  if (criterion == "FWER") return(exceeds(rep(TRUE, m), values))
  rates <- apply(member, 1, exceeds, values)
  unions <- switch(criterion, "PWER" = matrix(TRUE, 1, m), "PWER-P" = diag(m), "PWER-U" = all_sets)
  max(apply(unions, 1, function(union) weighted.mean(rates, prevalence * (member %*% union > 0))))
}

found <- mapply(error_rate, names(critical_values), critical_values)
print(as.data.frame(critical_values, row.names = populations, check.names = FALSE), digits = 7)
print(data.frame(error_rate = found, alpha = alpha, difference = found - alpha), digits = 6)
# mvtnorm's integration is random, which sets the tolerance.
excess <- if (exhausts_alpha) abs(found - alpha) else found - alpha
if (any(excess > alpha / 500)) stop("an error rate differs from alpha")
cat("All critical values are confirmed.\n")
