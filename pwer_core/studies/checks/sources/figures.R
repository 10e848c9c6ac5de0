# Makes the synthetic trial and the reference figures, without the calculator:
#   Rscript figures.R [FOLDER]
# The folder is by default this one. Tolerances are set here, beside the figures.
suppressMessages({library(mvtnorm); library(rpact); library(survival); library(multcomp)})
here <- dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE)))
folder <- c(commandArgs(TRUE), here)[1]
alpha <- 0.025
rows <- list()

package <- function(name, call = NULL) {
  version <- if (name == "stats") paste("R", getRversion()) else
    paste(name, packageDescription(name)$Version)
  c(paste(c(version, call), collapse = ", "), "software")
}
# The method's definition written out in these scripts, because no package at hand has it.
written <- function(name) c(paste("R script on", package(name)[1]), "independent")

record <- function(check, values, source, tolerance = 1e-6, figures = names(values)) {
  stopifnot(is.finite(values), length(values) == length(figures))
  rows[[length(rows) + 1]] <<- data.frame(
    method, check, figure = figures, source = source[1], kind = source[2],
    reference = signif(unname(values), 10), tolerance
  )
}
root <- function(f, ends = c(1, 5)) uniroot(f, ends, tol = 1e-10)$root
by_look <- function(values) setNames(values, paste("look", seq_along(values)))

for (part in c("bounds.R", "patients.R", "trials.R")) source(file.path(here, part))
write.csv(do.call(rbind, rows), file.path(folder, "figures.csv"), row.names = FALSE)
