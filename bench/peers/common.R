# What the peers' scripts share. They run from this folder.

# Every model is compiled with these flags. R's own would come last, and its -O2 would undo dust2's -O3. dust2 adds
# -ffast-math, but a filter needs infinities.
makevars <- tempfile()
writeLines(c("CFLAGS = -O3 -march=native", "CXX17FLAGS = -O3 -march=native -fno-finite-math-only"), makevars)
Sys.setenv(R_MAKEVARS_USER = makevars)
options(pkg.build_extra_flags = FALSE, monty.progress = FALSE)

compile_for_dust2 <- function(code) {
    file <- tempfile(fileext = ".cpp")
    writeLines(code, file)
    dust2::dust_compile(file, quiet = TRUE, cpp_std = "C++17", optimisation_level = "max")
}

processor_seconds <- function() sum(proc.time()[c("user.self", "sys.self")])

# The result of work(), and its processor time.
timed <- function(work) {
    gc()
    began <- processor_seconds()
    result <- work()
    list(result = result, seconds = processor_seconds() - began)
}

# Prints a name, the runs a second of the fastest repeat, and the mean of all with its standard error. work() makes
# some runs, and values_of() gives one value for each of them, outside the clock.
print_speed <- function(name, work, values_of = identity, repeats = 7) {
    rate <- 0
    values <- NULL
    for (each in seq_len(repeats)) {
        done <- timed(work)
        more <- values_of(done$result)
        rate <- max(rate, length(more) / done$seconds)
        values <- c(values, more)
    }
    cat(name, rate, mean(values), sd(values) / sqrt(length(values)), "\n")
}
