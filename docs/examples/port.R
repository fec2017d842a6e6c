# The exact ICL, its greedy search and the posterior of K, in the order of the
# specification. Check it with: exact-icl conformance run --all -- Rscript port.R
# Labels count from 0 throughout. Row numbers count from 1, except in the protocol.

# ---- The prior ----

# The prior in Wishart form, or NULL if it must be refused.
read_prior <- function(p, b) {
  if ("gamma" %in% names(p)) {  # The checks on nu and xi then cover this form too.
    p$nu <- 2 * p$gamma
    p$xi <- matrix(2 * p$delta)
  }
  valid <- p$alpha > 0 && p$tau > 0 && p$nu > b - 1 && length(p$mu) == b &&
    identical(dim(p$xi), c(b, b)) && all(p$xi == t(p$xi)) &&  # chol() reads only half.
    !is.null(tryCatch(chol(p$xi), error = function(e) NULL))
  if (valid) p else NULL
}

# ---- The criterion ----

# By Cholesky, because the determinant itself can overflow or underflow.
log_det <- function(a) 2 * sum(log(diag(chol(a))))

group_evidence <- function(x, p) {
  n <- nrow(x)
  b <- ncol(x)
  centre <- colMeans(x)
  scatter <- crossprod(sweep(x, 2, centre))  # Centring keeps the digits far from 0.
  xi_g <- p$xi + scatter + p$tau * n / (p$tau + n) * tcrossprod(centre - p$mu)
  -b * n / 2 * log(pi) + b / 2 * log(p$tau / (p$tau + n)) +
    p$nu / 2 * log_det(p$xi) - (p$nu + n) / 2 * log_det(xi_g) +
    sum(lgamma((p$nu + n + 1 - 1:b) / 2) - lgamma((p$nu + 1 - 1:b) / 2))
}

allocation_prior <- function(z, alpha) {
  sizes <- lengths(split(z, z))  # Only labels in use count, so gaps do no harm.
  k <- length(sizes)
  lgamma(k * alpha) - lgamma(k * alpha + length(z)) +
    sum(lgamma(alpha + sizes) - lgamma(alpha))
}

icl <- function(x, z, p) {
  evidence <- function(g) group_evidence(x[z == g, , drop = FALSE], p)
  allocation_prior(z, p$alpha) + sum(sapply(unique(z), evidence))
}

# ---- Moves ----

move <- function(z, block, target) {
  if (length(block) == 0) return(z)
  h <- z[block[1]]
  z[block] <- target
  if (h %in% z) z else z - (z > h)  # An emptied group leaves a gap to close.
}

# icl() sums in order of first appearance, so an unchanged partition gives exactly 0.
delta <- function(x, z, p, block, target) icl(x, move(z, block, target), p) - icl(x, z, p)

# The margin stops rounding error from causing a move or breaking a tie.
move_to_best <- function(x, z, p, block, margin = 1e-8) {
  targets <- 0:(max(z) + 1)  # The last one opens a new group.
  deltas <- sapply(targets, function(target) delta(x, z, p, block, target))
  if (max(deltas) <= margin) return(z)
  move(z, block, min(targets[deltas >= max(deltas) - margin]))
}

# ---- The algorithms ----

# The first r rows of i's group: i itself, even if it has a twin, then the nearest.
nearest <- function(x, z, i, r) {
  others <- setdiff(which(z == z[i]), i)
  distance <- sqrt(colSums((t(x[others, , drop = FALSE]) - x[i, ])^2))
  head(c(i, others[order(distance, others)]), r)
}

# Algorithm 1, or Algorithm 2 if given the block sizes r. The draws have a row per pass.
greedy <- function(x, z, p, max_iter, orders, r = NULL) {
  steps <- list()
  for (pass in seq_len(max_iter)) {
    moved <- FALSE
    for (j in seq_along(z)) {
      i <- orders[pass, j]
      block <- if (is.null(r)) i else nearest(x, z, i, r[pass, j])
      after <- move_to_best(x, z, p, block)
      moved <- moved || any(after != z)
      z <- after
      steps[[length(steps) + 1]] <- list(labels = I(z), value = icl(x, z, p))
    }
    if (is.null(r) && !moved) break  # Algorithm 2 may yet draw a block that moves.
  }
  steps
}

# Each partition of n rows once: the next row joins an earlier group or opens a new one.
partitions <- function(n, z = 0) {
  if (length(z) == n) return(list(z))
  do.call(c, lapply(0:(max(z) + 1), function(g) partitions(n, c(z, g))))
}

optimum <- function(x, p) {
  every <- partitions(nrow(x))
  values <- sapply(every, function(z) icl(x, z, p))
  list(value = max(values), labels = I(every[[which.max(values)]]))
}

# ---- Other families ----

column_evidence <- function(cells, column) {
  cells <- cells[!is.na(cells)]
  n <- length(cells)
  if (n == 0) return(0)
  switch(column$family,
    diagonal = group_evidence(matrix(cells), modifyList(column, list(xi = matrix(column$xi)))),
    categorical = {
      beta <- unlist(column$beta)
      counts <- tabulate(cells + 1, length(beta))
      lgamma(sum(beta)) - lgamma(sum(beta) + n) + sum(lgamma(beta + counts) - lgamma(beta))
    },
    poisson = {
      shape <- column$gamma + sum(cells)
      column$gamma * log(column$delta) - shape * log(column$delta + n) +
        lgamma(shape) - lgamma(column$gamma) - sum(lgamma(cells + 1))
    }
  )
}

family_evidence <- function(x, columns) {
  sum(sapply(seq_along(columns), function(j) column_evidence(x[, j], columns[[j]])))
}

family_predictive <- function(x, columns, new_row) {
  family_evidence(rbind(x, new_row), columns) - family_evidence(x, columns)
}

family_icl <- function(x, z, columns, alpha) {
  evidence <- function(g) family_evidence(x[z == g, , drop = FALSE], columns)
  allocation_prior(z, alpha) + sum(sapply(unique(z), evidence))
}

# ---- The posterior of K ----

# The log of a sum, from the logs of its terms. A sum of no terms, or of zeros, gives -Inf.
log_sum <- function(logs) {
  top <- max(logs, -Inf)
  if (top == -Inf) top else top + log(sum(exp(logs - top)))
}

posterior <- function(x, p, k_prior) {
  n <- nrow(x)
  if (is.null(k_prior)) k_prior <- 1 / ((exp(1) - 1) * factorial(1:(n + 20)))
  count_term <- function(k) lgamma(k * p$alpha) - lgamma(k * p$alpha + n)  # C(K)
  log_w <- function(K) {
    k <- which(seq_along(k_prior) >= K)
    log_sum(log(k_prior[k]) + lfactorial(k) - lfactorial(k - K) + count_term(k))
  }
  every <- partitions(n)
  groups <- sapply(every, max) + 1
  terms <- sapply(every, function(z) icl(x, z, p)) - count_term(groups)  # The sum of T_g.
  by_k <- sapply(1:n, function(K) log_w(K) + log_sum(terms[groups == K]))
  list(value = log_sum(by_k), p_clusters = I(exp(by_k - log_sum(by_k))))
}

# ---- The protocol ----

answer <- function(kind, input) {
  x <- input$x  # jsonlite reads a list of rows as a matrix, and null as NA.
  z <- input$z
  if ("prior" %in% names(input)) {
    p <- read_prior(input$prior, ncol(x))
    if (is.null(p)) return(list(refused = TRUE))
  }
  switch(kind,
    allocation_prior = list(value = allocation_prior(z, input$alpha)),
    group_evidence = list(value = group_evidence(x, p)),
    icl = list(value = icl(x, z, p)),
    delta = {
      block <- unlist(input$rows) + 1  # An empty JSON list is not read as a vector.
      list(value = delta(x, z, p, block, input$group),
           labels = I(move(z, block, input$group)))
    },
    algorithm_1 = list(steps = greedy(x, z, p, input$max_iter, input$orders + 1)),
    algorithm_2 = list(steps = greedy(x, z, p, input$max_iter, input$orders + 1,
                                      input$r)),
    optimum = optimum(x, p),
    family_evidence = list(value = family_evidence(x, input$columns)),
    family_predictive = list(value = family_predictive(x, input$columns, input$new_row)),
    family_icl = list(value = family_icl(x, z, input$columns, input$alpha)),
    posterior = posterior(x, p, input$k_prior),
    list(unsupported = TRUE)
  )
}

for (line in readLines("stdin")) {
  request <- jsonlite::fromJSON(line, simplifyDataFrame = FALSE)  # Keep columns a list.
  reply <- tryCatch(answer(request$kind, request$input),
                    error = function(e) list(error = conditionMessage(e)))
  # I() keeps a single label a list; digits = NA gives 15 digits, not the default 4.
  writeLines(jsonlite::toJSON(c(id = request$id, reply), auto_unbox = TRUE, digits = NA))
}
