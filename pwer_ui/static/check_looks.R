tolerance <- 0.001  # in z
coarsest <- 0.004   # a bound that cannot be resolved this finely is not confirmed
step <- 0.02
precision <- 5e-4
spent <- spent_of(alpha)

# The chance that the last of these statistics crosses while the others stay below, and mvtnorm's
# bound on its error. Small terms are summed, so that an early look keeps its digits.
alone <- function(rows, limits) {
  tail <- pnorm(-limits[rows[length(rows)]])
  if (length(rows) == 1) return(c(tail, 0))
  sign <- c(rep(1, length(rows) - 1), -1)
  chance <- pmvnorm(
    upper = sign * limits[rows], corr = joint[rows, rows] * outer(sign, sign),
    algorithm = GenzBretz(maxpts = 1e6, abseps = precision * tail / 20, releps = precision)
  )
  c(chance, if (length(rows) > 2) attr(chance, "error") else 0)
}

# A function of the bounds and a look: the chance to cross first at that look, averaged over each
# collection of strata that the criterion bounds. Its two rows are the chances and their errors.
first_crossing <- function(criterion, group) {
  unions <- switch(criterion, "PWER-P" = diag(m), "PWER-U" = all_sets, matrix(TRUE, 1, m))
  unions <- unions[rowSums(unions[, -group, drop = FALSE]) == 0, , drop = FALSE]
  sets <- if (criterion == "FWER") matrix(TRUE, 1, m) else member
  shares <- (sets %*% t(unions) > 0) * if (criterion == "FWER") 1 else prevalence
  used <- rowSums(shares) > 0
  shares <- prop.table(shares[used, , drop = FALSE], 2)
  function(z, look) {
    rates <- apply(sets[used, , drop = FALSE], 1, function(set) {
      rows <- which(rep(set, look))
      ends <- which(rows > (look - 1) * m)
      rowSums(sapply(ends, function(end) alone(rows[seq_len(end)], t(z))))
    })
    rates %*% shares
  }
}

# How far the bounds lie from those that fill `room`, by a second evaluation one step higher.
miss <- function(here, higher, room, room_error = 0) {
  fullest <- which.max(here[1, ] / room)
  slope <- log(here[1, fullest] / higher[1, fullest]) / step
  error <- (here[2, ] + room_error)[fullest] / here[1, fullest]
  c(off_by = -log(max(here[1, fullest] / room[fullest], 0)) / slope, error = error / slope)
}

by_spending <- function(z, first) {
  before <- 0 * first(z, 1)
  t(sapply(seq_len(count), function(look) {
    raised <- z
    raised[look, ] <- z[look, ] + step
    here <- first(z, look)
    found <- miss(here, first(raised, look), spent[look] - before[1, ], before[2, ])
    before <<- before + here
    c(planned = spent[look], spent = max(before[1, ]), found)
  }))
}

# Wang and Tsiatis's bounds have to keep their shape, and to reach alpha at the last look.
by_shape <- function(z, first, lowest) {
  shape <- fractions^(parameter - 0.5)
  rates <- function(z) lapply(seq_len(count), function(look) first(z, look))
  here <- Reduce(`+`, rates(z), accumulate = TRUE)
  room <- rep(alpha, ncol(here[[1]]))
  found <- miss(here[[count]], Reduce(`+`, rates(z + step * shape)), room)
  off_by <- lowest - lowest[count] * shape + c(rep(0, count - 1), found[["off_by"]])
  cbind(planned = c(rep(NA, count - 1), alpha), spent = sapply(here, function(x) max(x[1, ])),
        off_by, error = found[["error"]])
}

check <- function(criterion, method) {
  # A t statistic has the bound with the same nominal level.
  values <- matrix(bounds[[criterion]], count, byrow = TRUE)
  z <- -qnorm(pt(-values, look_df, log.p = TRUE), log.p = TRUE)
  ratios <- if (method == "weighted") weights / max(weights) else rep(1, m)
  do.call(rbind, lapply(groups(method), function(group) {
    first <- first_crossing(criterion, group)
    lowest <- apply(z[, group, drop = FALSE], 1, min)
    implied <- -qnorm(outer(pnorm(-lowest), ratios[group]))
    found <- as.data.frame(
      if (spending == "wang-tsiatis") by_shape(z, first, lowest) else by_spending(z, first)
    )
    resolution <- tolerance + found$error
    data.frame(
      criterion, populations = if (length(group) == m) "all" else toString(group),
      look = look_number, lowest_z = lowest, found[1:3], resolution,
      spends_alpha = (abs(found$off_by) <= resolution) %in% TRUE,
      follows_method = apply(abs(z[, group, drop = FALSE] - implied) <= tolerance, 1, all)
    )
  }))
}

found <- do.call(rbind, unname(Map(check, names(bounds), methods)))
print(found, digits = 5, row.names = FALSE)
if (!all(found$spends_alpha)) stop("the error spent differs from the plan")
if (!all(found$follows_method)) stop("the bounds do not follow their method")
if (max(found$resolution) > coarsest) stop("mvtnorm cannot resolve these bounds; lower `precision`")
cat(sprintf("All bounds are confirmed, to within %.2g in z.\n", max(found$resolution)))
