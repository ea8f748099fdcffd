# Times whichever of rsocsim and DemoKin is installed. Usage: Rscript peers.R FOLDER
# Writes FOLDER/peers.csv, and DemoKin's Swedish rates for our side of that comparison.
folder <- commandArgs(trailingOnly = TRUE)[1]
seconds <- function(work) system.time(work)[["elapsed"]]
figures <- c()

if (requireNamespace("rsocsim", quietly = TRUE)) {
  set.seed(1)
  rsocsim::create_initial_population(folder, size_opop = 200000, output_base = "founders")
  rates <- c("SWEfert2022", "SWEmort2022")
  file.copy(system.file("extdata", rates, package = "rsocsim"), folder)
  # Two centuries, from month 1201 to 3600, with no marriage market and no heterogeneity.
  century <- c("duration 1200", paste("include", rates), "run")
  writeLines(c(
    "marriage_queues 1", "bint 10", "segments 2", "marriage_eval distribution",
    "input_file founders", "hetfert 0", century, century
  ), file.path(folder, "study.sup"))
  figures["socsim_simulate"] <- seconds(rsocsim::socsim(folder, "study.sup", seed = "1"))
  people <- rsocsim::read_opop(folder, "study.sup", seed = 1)
  marriages <- rsocsim::read_omar(folder, "study.sup", seed = 1)
  # Born after 75 years of warm-up, and early enough to be followed to 85.
  egos <- people$pid[people$fem == 1 & people$dob > 1200 + 75 * 12 & people$dob <= 3600 - 85 * 12]
  stopifnot(length(egos) >= 20000)
  asked <- head(egos, 20000)
  figures["socsim_egos"] <- length(egos)
  figures["socsim_kin_egos"] <- length(asked)
  figures["socsim_kin"] <- seconds(rsocsim::retrieve_kin(
    people, marriages, asked, extra_kintypes = c("unclesaunts", "firstcousins", "niblings")
  ))
}

if (requireNamespace("DemoKin", quietly = TRUE)) {
  p <- DemoKin::swe_px
  f <- DemoKin::swe_asfr
  write.csv(p, file.path(folder, "px.csv"))
  write.csv(f, file.path(folder, "asfr.csv"))
  figures["demokin_stable"] <- min(replicate(3, seconds(DemoKin::kin(p[, "2015"], f[, "2015"]))))
  figures["demokin_period"] <- seconds(
    DemoKin::kin(p, f, time_invariant = FALSE, output_period = 2015)
  )
}

write.csv(data.frame(name = names(figures), value = figures), file.path(folder, "peers.csv"))
