# Chances are summed from small terms and never taken from 1, so they keep their digits at any
# alpha. The t distribution is the normal one mixed over the scale of its denominator. This is
# Gauss's rule for that scale, given that the statistic has reached `value`.
scales <- function(value, count) {
  if (is.infinite(df)) return(list(at = 1, weight = 1))
  reach <- 30 / df
  log_scale <- seq(-sqrt(reach) - reach, log1p(3 * sqrt(reach) + 3 * reach) / 2, length.out = 4000)
  centre <- -log1p(max(value, 0)^2 / df) / 2
  s <- exp(centre + log_scale)
  density <- df * (log(s) - (s^2 - 1) / 2) + pnorm(-value * s, log.p = TRUE)
  x <- expm1(log_scale)
  basis <- matrix(exp((density - max(density)) / 2))
  for (k in seq_len(count - 1)) basis <- qr.Q(qr(cbind(basis, x * basis[, k])))
  rule <- eigen(crossprod(basis, x * basis), symmetric = TRUE)
  list(at = exp(centre) * (1 + rule$values), weight = rule$vectors[1, ]^2)
}

# A function that gives the chance that some statistic of a set reaches its critical value, and
# mvtnorm's bound on the error of that chance. `precision` is the relative error to aim for.
exceedance <- function(values, precision) {
  known <- new.env()
  rules <- lapply(values, scales, if (precision > 2e-4) 6 else 16)
  # The chance that statistic `i` reaches its value while the `others` stay below theirs.
  alone <- function(i, others) {
    level <- pt(-values[i], df)
    if (length(others) == 0) return(c(level, 0))
    set <- c(i, others)
    sign <- c(-1, rep(1, length(others)))
    given <- sapply(rules[[i]]$at, function(scale) {
      tail <- pnorm(-values[i] * scale)
      chance <- pmvnorm(
        upper = sign * values[set] * scale, corr = correlation[set, set] * outer(sign, sign),
        algorithm = GenzBretz(maxpts = 1e6, abseps = precision * tail)
      )
      # In two dimensions mvtnorm is exact, and reports a nominal error.
      c(chance, if (length(set) > 2) attr(chance, "error") else 0) / tail
    })
    level * drop(given %*% rules[[i]]$weight)
  }
  union <- function(set) {
    if (length(set) == 0) return(c(0, 0))
    name <- toString(set)
    if (is.null(known[[name]])) known[[name]] <- alone(set[1], set[-1]) + union(set[-1])
    known[[name]]
  }
  function(inside) union(intersect(order(values, decreasing = TRUE), which(inside)))
}

