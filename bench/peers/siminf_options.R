# The solver and the random number generator with which SimInf runs a model fastest, as arguments for run().
fastest_options <- function(model) {
    choices <- list(
        list(solver = "ssm", rng_type = "mt19937"), list(solver = "ssm", rng_type = "taus2"),
        list(solver = "aem", rng_type = "mt19937"), list(solver = "aem", rng_type = "taus2")
    )
    invisible(SimInf::run(model))  # compiles it
    seconds <- sapply(choices, function(choice) timed(function() do.call(SimInf::run, c(model, choice)))$seconds)
    choices[[which.min(seconds)]]
}
