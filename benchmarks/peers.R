# Times whichever of rsocsim and DemoKin is installed. Usage: Rscript peers.R FOLDER
# Writes FOLDER/peers.csv, and DemoKin's Swedish rates for our side of that comparison.
folder <- commandArgs(trailingOnly = TRUE)[1]
seconds <- function(work) system.time(work)[["elapsed"]]
figures <- c()

# Seconds for each ego: to simulate, and then to list the kin of 20,000 of them.
socsim <- function(name, founders, settings, sexes) {
  rsocsim::create_initial_population(folder, size_opop = founders, output_base = name)
  # Two centuries, from month 1201 to 3600, with no marriage market and no heterogeneity.
  century <- c("duration 1200", paste("include", rates), "run")
  file <- paste0(name, ".sup")
  writeLines(c(
    "bint 10", "segments 2", paste("input_file", name), "hetfert 0", settings,
    "marriage_queues 1", "marriage_eval distribution", century, century
  ), file.path(folder, file))
  # A second simulation in one process crashes, so each gets a fork.
  fork <- parallel::mcparallel(seconds(rsocsim::socsim(folder, file, seed = "1")))
  simulate <- parallel::mccollect(fork)[[1]]
  people <- rsocsim::read_opop(folder, file, seed = 1)
  marriages <- rsocsim::read_omar(folder, file, seed = 1)
  stopifnot(length(settings) == 0 || nrow(marriages) > 0)
  # Born after 75 years of warm-up, and early enough to be followed to 85.
  in_time <- people$dob > 1200 + 75 * 12 & people$dob <= 3600 - 85 * 12
  for (who in names(sexes)) {
    egos <- people$pid[in_time & people$fem %in% sexes[[who]]]
    stopifnot(length(egos) >= 20000)
    kin <- seconds(rsocsim::retrieve_kin(
      people, marriages, head(egos, 20000),
      extra_kintypes = c("unclesaunts", "firstcousins", "niblings")
    ))
    figures[paste0("socsim_", who)] <<- simulate / length(egos) + kin / 20000
  }
}

if (requireNamespace("rsocsim", quietly = TRUE)) {
  set.seed(1)
  rates <- c("SWEfert2022", "SWEmort2022")
  file.copy(system.file("extdata", rates, package = "rsocsim"), folder)
  socsim("plain", 200000, c(), list(female = 1, both = 0:1))
  socsim("marrying", 50000, "marriage_after_childbirth 1", list(unions = 0:1))
}

if (requireNamespace("DemoKin", quietly = TRUE)) {
  p <- DemoKin::swe_px
  f <- DemoKin::swe_asfr
  write.csv(p, file.path(folder, "px.csv"))
  write.csv(f, file.path(folder, "asfr.csv"))
  figures["demokin_stable"] <- median(replicate(3, seconds(DemoKin::kin(p[, "2015"], f[, "2015"]))))
  figures["demokin_period"] <- seconds(
    DemoKin::kin(p, f, time_invariant = FALSE, output_period = 2015)
  )
  # Made-up men, who die sooner and have their children five years later.
  pm <- p^1.5
  fm <- f
  fm[] <- rbind(f[rep(1, 5), ] * 0, head(f, -5))
  write.csv(pm, file.path(folder, "male_px.csv"))
  write.csv(fm, file.path(folder, "male_asfr.csv"))
  figures["demokin_stable_both"] <- seconds(
    DemoKin::kin2sex(p[, "2015"], pm[, "2015"], f[, "2015"], fm[, "2015"])
  )
  figures["demokin_period_both"] <- seconds(
    DemoKin::kin2sex(p, pm, f, fm, time_invariant = FALSE, output_period = 2015)
  )
}

write.csv(data.frame(name = names(figures), value = figures), file.path(folder, "peers.csv"))
