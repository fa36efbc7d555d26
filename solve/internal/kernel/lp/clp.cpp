#include "clp.h"

#include <ClpEventHandler.hpp>
#include <ClpSimplex.hpp>
#include <CoinPackedMatrix.hpp>
#include <atomic>
#include <cmath>
#include <vector>
#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace {

// Clp's own time limit counts CPU seconds of the whole process, so the caller raises a flag instead.
class Stopper : public ClpEventHandler {
 public:
  explicit Stopper(const std::atomic<int> *stop) : stop_(stop) {}
  int event(Event which) override { return which == endOfIteration && *stop_ ? 0 : -1; }
  ClpEventHandler *clone() const override { return new Stopper(*this); }

 private:
  const std::atomic<int> *stop_;
};

const double infinite = 1e27;

#ifdef __GLIBC__
// Clp frees and allocates its work arrays at every solve. Left alone, glibc returns them to the kernel each time.
const int heapKept = mallopt(M_TRIM_THRESHOLD, 64 << 20) + mallopt(M_MMAP_THRESHOLD, 16 << 20);
#endif

}  // namespace

struct lp_model {
  std::atomic<int> stop{0};
  ClpSimplex clp;
  std::vector<double> duals;
};

lp_model *lp_new() {
  lp_model *m = new lp_model;
  const CoinBigIndex start = 0;
  m->clp.setLogLevel(0);
  m->clp.loadProblem(0, 0, &start, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr);
  m->clp.scaling(0);  // callers scale their rows once; Clp would again at every solve
  Stopper stopper(&m->stop);
  m->clp.passInEventHandler(&stopper);
  return m;
}

void lp_free(lp_model *m) { delete m; }
void lp_set_tolerance(lp_model *m, double tolerance) {
  m->clp.setPrimalTolerance(tolerance);
  m->clp.setDualTolerance(tolerance);
}
void lp_set_stop(lp_model *m, int stop) { m->stop = stop; }

void lp_add_columns(lp_model *m, int n, const double *lower, const double *upper, const double *cost,
                    const int *start, const int *index, const double *value) {
  const int first = m->clp.numberColumns();
  m->clp.addColumns(n, lower, upper, cost, start, index, value);
  if (!m->clp.statusArray()) m->clp.createStatus();
  for (int j = 0; j < n; j++) {
    m->clp.setColumnStatus(first + j, ClpSimplex::atLowerBound);
    m->clp.primalColumnSolution()[first + j] = lower[j];
  }
}

void lp_add_rows(lp_model *m, int n, const double *lower, const double *upper,
                 const int *start, const int *index, const double *value) {
  m->clp.addRows(n, lower, upper, start, index, value);
  if (!m->clp.statusArray()) m->clp.createStatus();
}

void lp_delete_columns(lp_model *m, int n, const int *which) { m->clp.deleteColumns(n, which); }
void lp_delete_rows(lp_model *m, int n, const int *which) { m->clp.deleteRows(n, which); }
void lp_set_bounds(lp_model *m, int column, double lower, double upper) { m->clp.setColumnBounds(column, lower, upper); }
void lp_set_row_lower(lp_model *m, int row, double lower) { m->clp.setRowLower(row, lower); }
void lp_set_cost(lp_model *m, int column, double cost) { m->clp.setObjectiveCoefficient(column, cost); }

// This never calls initialSolve, which would take over SIGINT.
int lp_solve(lp_model *m, int primal, int iterations, double cutoff) {
  try {
    m->clp.setMaximumIterations(iterations);
    m->clp.setDualObjectiveLimit(cutoff);
    m->clp.setPerturbation(50);
    if (primal) {
      m->clp.primal();
    } else {
      m->clp.dual();
    }
    return m->clp.status();
  } catch (...) {
    return -1;
  }
}

int lp_iterations(lp_model *m) { return m->clp.numberIterations(); }
double lp_objective(lp_model *m) { return m->clp.objectiveValue(); }
double *lp_values(lp_model *m) { return m->clp.primalColumnSolution(); }
double *lp_activities(lp_model *m) { return m->clp.primalRowSolution(); }
double *lp_duals(lp_model *m) { return m->clp.dualRowSolution(); }
unsigned char *lp_basis(lp_model *m) { return m->clp.statusArray(); }
void lp_reset_basis(lp_model *m) { m->clp.allSlackBasis(true); }

double lp_safe_bound(lp_model *m, double rounding, double *reduced) {
  ClpSimplex &clp = m->clp;
  m->duals.assign(clp.dualRowSolution(), clp.dualRowSolution() + clp.numberRows());
  long double bound = 0, magnitude = 0;
  for (int i = 0; i < clp.numberRows(); i++) {
    double &y = m->duals[i];
    const double side = y > 0 ? clp.rowLower()[i] : clp.rowUpper()[i];
    if (!(std::fabs(y) < infinite) || std::fabs(side) > infinite) {
      y = 0;
    } else {
      bound += (long double)y * side;
      magnitude += std::fabs(y * side);
    }
  }
  const CoinPackedMatrix *a = clp.matrix();
  const double *cost = clp.objective();
  for (int j = 0; j < clp.numberColumns(); j++) {
    double d = cost[j], size = std::fabs(d);
    const CoinBigIndex first = a->getVectorStarts()[j], last = first + a->getVectorLengths()[j];
    for (CoinBigIndex k = first; k < last; k++) {
      const double term = m->duals[a->getIndices()[k]] * a->getElements()[k];
      d -= term;
      size += std::fabs(term);
    }
    d -= rounding * size;
    reduced[j] = d;
    bound += (long double)d * (d > 0 ? clp.columnLower()[j] : clp.columnUpper()[j]);
  }
  return (double)(bound - rounding * magnitude);
}
