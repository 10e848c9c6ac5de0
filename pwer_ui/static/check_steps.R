# A test that passes alpha on. Each criterion's bounds have a row for each set of rejections, in
# which population i counts 2^(i - 1), and their columns stand look after look. For every set of
# open populations, the whole test started from it must spend that set's share of alpha. The first
# step comes from mvtnorm, and the little that the later steps add from simulated statistics.
tolerance <- 0.001  # in z
coarsest <- 0.005   # a bound that cannot be resolved this finely is not confirmed
step <- 0.05
precision <- 2e-4
draws <- 60000
least_spent <- 1e-250  # a look that has less cannot reject

df <- if (single_look) look_df else Inf  # with looks, a t bound has the z bound's nominal level
correlation <- joint
bits <- 2^(seq_len(m) - 1)
subsets <- rbind(FALSE, all_sets)
owner <- rep(seq_len(m), count)
at_look <- rep(seq_len(count), each = m)

# The shares after these rejections, by the update of Bretz et al. (2009).
shares_after <- function(rejected) {
  share <- first_shares
  graph <- matrix(edges, m, byrow = TRUE)
  for (i in which(rejected)) {
    share <- replace(share + share[i] * graph[i, ], i, 0)
    rest <- 1 - graph[, i] * graph[i, ]
    graph <- (graph + outer(graph[, i], graph[i, ])) / ifelse(rest > 1e-14, rest, Inf)
    diag(graph) <- graph[i, ] <- graph[, i] <- 0
  }
  share * (share > 1e-12)
}

# Under Wang and Tsiatis's shape, a level spends what the shape spends in one population.
planned <- function(level) {
  if (count == 1) return(level)
  if (spending != "wang-tsiatis") return(spent_of(level))
  by_look <- function(last, looks) {
    exceeds <- exceedance(last * fractions[at_look]^(parameter - 0.5), precision / 10)
    sapply(looks, function(look) exceeds(owner == 1 & at_look <= look)[1])
  }
  gap <- function(last) log(by_look(last, count) / level)
  by_look(uniroot(gap, -qnorm(level) + 0:1, extendInt = "downX", tol = 1e-6)$root, seq_len(count))
}

# The sets of populations whose rates a criterion averages, and a column of weights an average.
averaged <- function(criterion) {
  if (criterion == "FWER") return(list(sets = matrix(TRUE, 1, m), weights = matrix(1)))
  unions <- switch(criterion, "PWER" = matrix(TRUE, 1, m), "PWER-P" = diag(m), "PWER-U" = all_sets)
  list(sets = member, weights = prop.table((member %*% t(unions) > 0) * prevalence, 2))
}

# The averages, and their errors, if the test ended after its first step.
first_step <- function(values, over) {
  exceeds <- exceedance(replace(values, is.infinite(values), 0), precision)
  apply(over$sets, 1, function(set) exceeds(set[owner] & is.finite(values))) %*% over$weights
}

# What the later steps add, and four standard errors. Nothing follows without a first rejection,
# so each statistic in turn is drawn beyond its bound, and a draw in which k cross counts 1 / k.
later_steps <- function(rule, start, over) {
  harm <- (subsets %*% t(over$sets) > 0) %*% over$weights
  tails <- pt(-rule[start + 1, ], df)
  owners <- outer(owner, seq_len(m), "==")
  as_mask <- function(crossed) drop((crossed %*% owners > 0) %*% bits)
  total <- variance <- numeric(ncol(harm))
  for (i in which(tails > 0)) {
    n <- max(500, round(draws * tails[i] / sum(tails)))
    beyond <- -qt(runif(n) * tails[i], df)
    scale <- if (is.finite(df)) sqrt(rchisq(n, df + 1) / (df + beyond^2)) else 1
    noise <- rmvnorm(n, sigma = joint)
    x <- outer(beyond, joint[i, ]) + (noise - outer(noise[, i], joint[i, ])) / scale
    crossed <- x >= rule[rep(start + 1, n), ]
    first <- fallen <- as_mask(crossed)
    for (turn in seq_len(m - 1)) fallen <- bitwOr(fallen, as_mask(x >= rule[start + fallen + 1, ]))
    added <- (harm[fallen + 1, , drop = FALSE] - harm[first + 1, , drop = FALSE]) / rowSums(crossed)
    total <- total + tails[i] * colMeans(added)
    variance <- variance + (tails[i] / alpha)^2 * apply(added, 2, var) / n
  }
  rbind(total, 4 * alpha * sqrt(variance))
}

check_look <- function(criterion, rule, start, look, share, room) {
  open <- which(!subsets[start + 1, ])
  over <- averaged(if (length(open) == 1) "FWER" else criterion)
  rule[, at_look > look] <- Inf
  values <- rule[start + 1, ]
  own <- values[at_look == look]
  live <- share > 0 & diff(c(0, room))[look] >= least_spent

  # The levels stand in the ratio of the shares, but no bound may rise after a further rejection.
  cap <- sapply(seq_len(m), function(i) {
    max(-Inf, rule[start + bits[setdiff(open, i)] + 1, (look - 1) * m + i])
  })
  factor <- max(0, (pt(-own, df) / share)[live])
  implied <- ifelse(live, pmax(-qt(pmin(factor * share, 1), df), cap), Inf)
  free <- live & own > cap + tolerance

  here <- first <- first_step(values, over)
  if (length(open) > 1 && criterion != "FWER") here <- first + later_steps(rule, start, over)
  # How fast each average falls as this look's bounds rise: the free ones, or else all.
  raised <- values + step * (at_look == look & (free | !any(free))[owner])
  fall <- (first[1, ] - first_step(raised, over)[1, ]) / step
  moved <- if (any(free)) which(colSums(over$weights * drop(over$sets %*% free > 0)) > 0)
  fullest <- if (any(free)) moved[which.max(here[1, moved])] else which.max(here[1, ])
  allowed <- here[2, ] + tolerance * max(fall[fullest], 0) + 1e-6 * room[look]
  gap <- here[1, ] - room[look]
  data.frame(
    criterion, open = toString(open), look = look_number[look],
    planned = room[look], spent = max(here[1, ]),
    capped = !any(free),
    resolution = if (any(free)) allowed[fullest] / abs(fall[fullest]) else tolerance,
    spends_alpha = all(gap <= allowed) && (!any(free) || -gap[fullest] <= allowed[fullest]),
    follows_graph = all(own == implied | abs(own - implied) <= tolerance)
  )
}

check <- function(criterion) {
  rule <- matrix(bounds[[criterion]], 2^m, byrow = TRUE)
  if (!single_look) {
    rule[] <- -qnorm(pt(-rule, look_df[at_look[col(rule)]], log.p = TRUE), log.p = TRUE)
  }
  do.call(rbind, lapply(seq_len(2^m - 1) - 1, function(start) {
    share <- shares_after(subsets[start + 1, ])
    room <- if (any(share > 0)) planned(alpha * sum(share)) else numeric(count)
    each <- function(look) check_look(criterion, rule, start, look, share, room)
    do.call(rbind, lapply(seq_len(count), each))
  }))
}

found <- do.call(rbind, lapply(names(bounds), check))
print(data.frame(population = populations, first_share = first_shares))
print(found, digits = 5, row.names = FALSE)
if (!all(found$spends_alpha)) stop("the error spent differs from the plan")
if (!all(found$follows_graph)) stop("the bounds do not follow the graph")
if (max(found$resolution) > coarsest) {
  stop("these bounds cannot be resolved; raise `draws` and lower `precision`")
}
cat(sprintf("All bounds of all steps are confirmed, to within %.2g.\n", max(found$resolution)))
