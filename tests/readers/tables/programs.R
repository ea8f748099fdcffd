# Writes the R files beside it: Rscript programs.R
women <- data.frame(
  id = c("ann", "Zoë", NA),
  sex = factor(c("F", NA, "M"), levels = c("M", "F")),
  born = as.Date(c("1850-03-14", NA, "1999-12-31")),
  weight = c(1.234, NA, 2),
  number = 1:3,
  alive = c(TRUE, NA, FALSE)
)
women$group <- structure(c(1, 2, 8), labels = c("15-19" = 1, "20-24" = 2, "don't know" = 8))
women$visits <- list(1:2, 3, NULL)
saveRDS(women, "women.rds")
px <- matrix(c(0.9, 0.8, 0.95, 0.85), 2, dimnames = list(0:1, 2000:2001))
rates <- list(female = px, note = "made up")
save(women, rates, file = "several.rda", compress = "xz")
