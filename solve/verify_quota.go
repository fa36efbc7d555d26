package solve

import (
	"fmt"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
)

// checkQuotas is given a plan whose stations and sizes exist.
func (v *verifier) checkQuotas(plan *Plan) {
	for _, quota := range v.p.Quotas {
		sum := 0.0
		for _, term := range quota.Terms {
			switch at := slices.Index(plan.Built, term.Station); {
			case at < 0:
			case len(v.p.menu(term.Station)) == 0:
				sum += term.Amounts[0]
			default:
				sum += term.Amounts[plan.Sizes[at]]
			}
		}
		if sum < quota.Least*(1-tolerance.Amount) || sum > quota.Most*(1+tolerance.Amount) {
			v.fault(fmt.Errorf("the plan breaks the quota of %s: it has %.9g", quota.Name, sum))
		}
	}
}
