# The values that the method implies, given the lowest of them.
implied <- function(method, values) {
  if (method != "weighted") return(rep(min(values), length(values)))
  level <- pt(-min(values), df) * weights / max(weights)
  qt(level, df, lower.tail = FALSE)
}

check <- function(criterion, method) {
  values <- critical_values[[criterion]]
  # The rate falls by this fraction for each unit that the critical values rise. So the tolerance
  # is the same on their scale at every alpha, down to the calculator's own relative accuracy.
  slope <- min(exp(dt(values, df, log = TRUE) - pt(-values, df, log.p = TRUE)))
  tolerance <- max(0.0008 * slope, if (m <= 5) 1e-6 else 5e-5)
  exceeds <- exceedance(values, tolerance / 4)
  if (criterion != "FWER") rates <- apply(member, 1, exceeds)
  rate_in <- function(group) {
    if (criterion == "FWER") return(exceeds(rep(TRUE, m)))
    unions <- switch(criterion, "PWER" = matrix(TRUE, 1, m), "PWER-P" = diag(m), "PWER-U" = all_sets)
    unions <- unions[rowSums(unions[, -group, drop = FALSE]) == 0, , drop = FALSE]
    averages <- apply(unions, 1, function(union) {
      share <- prevalence * (member %*% union > 0)
      rates %*% share / sum(share)
    })
    averages[, which.max(averages[1, ])]
  }
  do.call(rbind, lapply(groups(method), function(group) {
    rate <- rate_in(group) / alpha
    allowed <- tolerance + rate[2]
    # The smallest trial's values follow from its powers, and need only keep alpha.
    free <- method == "smallest"
    gap <- abs(values[group] - implied(method, values[group]))
    data.frame(
      criterion, populations = if (length(group) == m) "all" else toString(group),
      error_rate = rate[1] * alpha, over_alpha = rate[1], resolution = allowed / slope,
      meets_alpha = rate[1] - 1 <= allowed && (free || 1 - rate[1] <= allowed),
      follows_method = free || all(gap <= 0.0008 + 1e-9 * abs(values[group]))
    )
  }))
}

found <- do.call(rbind, unname(Map(check, names(critical_values), methods)))
print(as.data.frame(critical_values, row.names = populations, check.names = FALSE), digits = 7)
print(found, digits = 6, row.names = FALSE)
if (!all(found$meets_alpha)) stop("an error rate differs from alpha")
if (!all(found$follows_method)) stop("the critical values do not follow their method")
if ("smallest" %in% methods) cat("The smallest trial's values are checked for keeping alpha.\n")
cat(sprintf("All critical values are confirmed, to within %.2g.\n", max(found$resolution)))
