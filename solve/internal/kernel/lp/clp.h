// A C face on the few parts of ClpSimplex that we use.
#ifdef __cplusplus
extern "C" {
#endif

typedef struct lp_model lp_model;

lp_model *lp_new(void);
void lp_free(lp_model *);
void lp_set_tolerance(lp_model *m, double tolerance);
void lp_set_stop(lp_model *, int stop);

void lp_add_columns(lp_model *, int n, const double *lower, const double *upper, const double *cost,
                    const int *start, const int *index, const double *value);
void lp_add_rows(lp_model *, int n, const double *lower, const double *upper,
                 const int *start, const int *index, const double *value);
void lp_delete_columns(lp_model *, int n, const int *which);
void lp_delete_rows(lp_model *, int n, const int *which);
void lp_set_bounds(lp_model *, int column, double lower, double upper);
void lp_set_row_lower(lp_model *m, int row, double lower);
void lp_set_cost(lp_model *, int column, double cost);

// Returns Clp's status, or -1 after an exception.
int lp_solve(lp_model *, int primal, int iterations, double cutoff);
int lp_iterations(lp_model *);
double lp_objective(lp_model *);
double lp_safe_bound(lp_model *, double rounding, double *reduced);
double *lp_values(lp_model *);
double *lp_activities(lp_model *);
double *lp_duals(lp_model *);
unsigned char *lp_basis(lp_model *);
void lp_reset_basis(lp_model *);

#ifdef __cplusplus
}
#endif
