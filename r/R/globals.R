# What a function needs in a new R process. Its own environments are serialised with it, but the global one is not.

# Each method misses some: "ordered" a global that is assigned in only one branch, and "liberal" those in a formula.
names_used <- function(code) {
  unique(c(globals::findGlobals(code, method = "ordered"), globals::findGlobals(code, method = "liberal")))
}

quotes_names <- function(code) {
  if (!is.call(code) || !is.name(code[[1]])) return(FALSE)
  called <- as.character(code[[1]])
  if (called == "$") return(any(c(".GlobalEnv", "globalenv") %in% all.names(code[[2]])))
  called %in% c("quote", "bquote", "expression", "substitute")
}

# Names that globals does not look for: in text, as in do.call("step"), in quoted code, and in .GlobalEnv$size.
names_quoted <- function(code, is_quoted = FALSE) {
  if (is.character(code) || (is_quoted && is.name(code))) return(as.character(code))
  if (is.function(code)) code <- as.call(c(quote(list), formals(code), list(body(code))))
  if (!is.call(code) && !is.pairlist(code)) return(NULL)
  found <- as.character(unlist(lapply(as.list(code), names_quoted, is_quoted || quotes_names(code))))
  unique(found[grepl("^[[:alnum:]._]{1,100}$", found, useBytes = TRUE)])
}

# Where a name is found as a variable, and where as a function.
homes_of <- function(name, place) {
  homes <- list()
  while (!identical(place, emptyenv())) {
    is_function <- tryCatch(exists(name, place, mode = "function", inherits = FALSE), error = function(error) FALSE)
    if (is_function) return(c(homes, place))
    if (length(homes) == 0 && exists(name, place, inherits = FALSE)) homes <- list(place)
    place <- parent.env(place)
  }
  homes
}

is_in_package <- function(place) {
  isNamespace(place) || identical(place, baseenv()) || grepl("^(package|imports):", environmentName(place))
}

is_on_search_path <- function(place) any(vapply(lapply(seq_along(search()), as.environment), identical, NA, place))

visit_name <- function(name, place, needs) {
  for (home in homes_of(name, place)) {
    if (startsWith(environmentName(home), "package:")) needs$packages <- c(needs$packages, environmentName(home))
    key <- paste(format.default(home), name)
    if (is_in_package(home) || !is.null(needs$seen[[key]])) next
    needs$seen[[key]] <- TRUE
    # This also evaluates lazy arguments, which may refer to the global environment. A missing one has no value.
    value <- tryCatch(if (name == "...") eval(quote(list(...)), home) else get(name, home), error = identity)
    if (inherits(value, "error")) next
    if (is_on_search_path(home) && !name %in% names(needs$globals)) needs$globals[name] <- list(value)
    visit_value(value, needs)
  }
}

visit_code <- function(code, place, needs) {
  if (is_in_package(place)) return()
  quoted <- names_quoted(code)
  needs$options <- union(needs$options, quoted)
  for (name in c(names_used(code), quoted, "...")) visit_name(name, place, needs)
}

visit_environment <- function(place, needs) {
  if (is_in_package(place) || is_on_search_path(place)) return()
  for (name in ls(place, all.names = TRUE)) visit_name(name, place, needs)
}

visit_s4 <- function(value, needs) {
  needs$packages <- c(needs$packages, "package:methods")
  needs$namespaces <- union(needs$namespaces, intersect(attr(class(value), "package"), loadedNamespaces()))
  if (inherits(value, "refClassRepresentation")) visit_value(attr(value, "refMethods"), needs)
}

visit_value <- function(value, needs) {
  if (is.object(value)) needs$classes <- union(needs$classes, class(value))
  if (isS4(value)) visit_s4(value, needs)
  switch(typeof(value),
    closure = {
      visit_code(value, environment(value), needs)
      # It finds the function that it wraps without naming it.
      if (inherits(value, "memoised")) visit_environment(environment(value), needs)
    },
    language = visit_code(value, if (is.null(environment(value))) globalenv() else environment(value), needs),
    environment = visit_environment(as.environment(value), needs),
    expression = ,
    list = lapply(Filter(function(item) is.recursive(item) || is.object(item), unclass(value)), visit_value, needs)
  )
}

# Code does not name the methods that it calls, and without them R would use the default ones in silence.
global_methods <- function() {
  is_method <- function(name) {
    dots <- gregexpr(".", name, fixed = TRUE)[[1]]
    generics <- substring(name, 1, dots - 1)
    is_generic <- function(generic) exists(generic, globalenv(), mode = "function")
    any(vapply(generics, is_generic, NA)) && exists(name, globalenv(), mode = "function", inherits = FALSE)
  }
  s4_tables <- ls(globalenv(), all.names = TRUE, pattern = "^[.]__[CT]__")
  c(Filter(is_method, ls(globalenv(), pattern = "^[^.]+[.].")), s4_tables)
}

# Such as T or pi. If a use of one were missed, as in parsed text, the worker would take R's own in silence.
hiding_globals <- function() {
  kind <- function(name, place) tryCatch(is.function(get(name, place)), error = function(error) NA)
  below <- parent.env(globalenv())
  hides <- function(name) exists(name, below) && isTRUE(kind(name, globalenv()) == kind(name, below))
  Filter(hides, ls(globalenv()))
}

# For the same reason as the methods, the packages that have methods for these classes.
namespaces_for <- function(classes) {
  # Many packages have methods for R's own classes, and loading them all would slow every start.
  classes <- setdiff(classes, c("data.frame", "factor", "ordered", "Date", "POSIXct", "POSIXt", "formula", "table"))
  has_methods <- function(name) name != "base" && any(getNamespaceInfo(name, "S3methods")[, 2] %in% classes)
  Filter(has_methods, loadedNamespaces())
}

function_needs <- function(simulator) {
  needs <- list2env(list(globals = list(), packages = character(), classes = character(), seen = new.env()))
  visit_value(simulator, needs)
  for (name in c(global_methods(), hiding_globals())) visit_name(name, globalenv(), needs)
  list(
    globals = needs$globals,
    # The first two change the numbers of lm() and its like. Other values than plain ones may not work elsewhere.
    options = Filter(is.atomic, options()[intersect(c("contrasts", "na.action", needs$options), names(options()))]),
    # In the order in which they were attached, so that the same ones hide each other.
    packages = sub("^package:", "", intersect(rev(search()), needs$packages)),
    namespaces = union(needs$namespaces, namespaces_for(needs$classes))
  )
}
