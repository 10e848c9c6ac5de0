# The peer for a step-down test: the FWER's common bounds for every set of open populations, by a
# root search a look over pmvnorm, on its defaults. The arguments are the repeats, the number of
# equal looks and the biomarker probabilities. Prints each repeat's processor seconds, and the first
# step's bounds under O'Brien-Fleming spending.
suppressMessages(library(mvtnorm))
arguments <- as.numeric(commandArgs(trailingOnly = TRUE))
set.seed(1)

solve_sets <- function(p, looks) {
  member <- as.matrix(expand.grid(rep(list(c(FALSE, TRUE)), length(p))))[-1, , drop = FALSE]
  share <- apply(member, 1, function(inside) prod(ifelse(inside, p, 1 - p)))
  within <- cov2cor(crossprod(member * share, member))
  fraction <- seq_len(looks) / looks
  in_time <- sqrt(outer(fraction, fraction, pmin) / outer(fraction, fraction, pmax))
  spent <- 2 * pnorm(qnorm(0.0125) / sqrt(fraction))
  for (set in seq_len(nrow(member))) {
    open <- which(member[set, ])
    correlation <- kronecker(in_time, within[open, open, drop = FALSE])
    bounds <- c()
    for (look in seq_len(looks)) {
      rows <- seq_len(look * length(open))
      excess <- function(value) {
        upper <- rep(c(bounds, value), each = length(open))
        1 - pmvnorm(upper = upper, sigma = correlation[rows, rows, drop = FALSE])[1] - spent[look]
      }
      bracket <- qnorm(spent[look] * c(1.01, 0.5 / length(open)), lower.tail = FALSE)
      bounds <- c(bounds, uniroot(excess, bracket, extendInt = "downX")$root)
    }
  }
  bounds
}

for (warm_up in 1:3) solve_sets(c(0.3, 0.4), 2)
for (run in seq_len(arguments[1])) {
  start <- proc.time()
  bounds <- solve_sets(arguments[-(1:2)], arguments[2])
  cat(format(c(sum((proc.time() - start)[1:2]), bounds), digits = 12), "\n")
}
