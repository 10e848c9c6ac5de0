# The peer: what a statistician writes today, one pmvnorm call a stratum inside uniroot, with
# mvtnorm's and uniroot's defaults. Reads one design a line (biomarker probabilities) from the file
# given, and prints the seconds taken and the PWER, PWER-P, PWER-U and FWER critical values.
# With a second argument, "precise", it uses Miwa's deterministic algorithm, as the reference.
suppressMessages(library(mvtnorm))
alpha <- 0.025
arguments <- commandArgs(trailingOnly = TRUE)
precise <- identical(arguments[2], "precise")
algorithm <- if (precise) Miwa(steps = 1024) else GenzBretz()
tolerance <- if (precise) 1e-10 else .Machine$double.eps^0.25

solve_design <- function(p) {
  m <- length(p)
  member <- as.matrix(expand.grid(rep(list(c(FALSE, TRUE)), m)))[-1, , drop = FALSE]
  share <- apply(member, 1, function(inside) prod(ifelse(inside, p, 1 - p)))
  share <- share / sum(share)
  correlation <- cov2cor(crossprod(member * share, member))
  exceeds <- function(inside, value) {
    if (sum(inside) == 1) return(pnorm(value, lower.tail = FALSE))
    block <- correlation[inside, inside]
    1 - pmvnorm(upper = rep(value, sum(inside)), corr = block, algorithm = algorithm)[1]
  }
  worst <- function(collections) {
    weights <- collections * share
    function(value) max(crossprod(weights, apply(member, 1, exceeds, value)) / colSums(weights))
  }
  criteria <- list(
    worst(matrix(TRUE, nrow(member))), worst(member), worst(tcrossprod(member) > 0),
    function(value) exceeds(rep(TRUE, m), value)
  )
  bracket <- qnorm(1 - alpha / c(1, m))
  sapply(criteria, function(rate) {
    uniroot(function(value) rate(value) - alpha, bracket, tol = tolerance)$root
  })
}

designs <- as.matrix(read.table(arguments[1]))
for (warm_up in 1:3) solve_design(c(0.3, 0.4, 0.5))
for (row in seq_len(nrow(designs))) {
  start <- Sys.time()
  values <- solve_design(designs[row, ])
  cat(format(c(as.numeric(Sys.time() - start, units = "secs"), values), digits = 12), "\n")
}
