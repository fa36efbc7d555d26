package cells

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"crslp/internal/store"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/prepare"
	"crslp/solve"
)

// verifyTimetable is Verify for a plan with a charging.csv. Without that it schedules the charging itself.
func verifyTimetable(ctx context.Context, family prepare.Family, in *prepare.Instance, spec store.Spec, dir string) (summary string, err error) {
	reader := new(inputs.Reader)
	built, err := reader.Stations(filepath.Join(dir, "stations.csv"), in.Sites, in.Config.Sizes)
	if err != nil {
		return "", err
	}
	given, err := reader.Charging(dir, built, in.Sites, in.Trips)
	if err == nil && spec.Method == string(config.Evaluate) {
		in, err = in.Shortlisted(built)
	}
	verdict := "is not a valid plan"
	if err == nil && given.Sessions == nil {
		verdict = "has no charging.csv, and no schedule was found that makes it a valid plan"
		err = scheduleOver(ctx, in, spec, given)
	}
	if err != nil {
		return "", err
	}
	q := outline(in, spec)
	plan, err := q.interpretCharging(given)
	var audit *solve.Audit
	if err == nil {
		audit, err = solve.Verify(&q.Problem, plan)
	}
	if err == nil {
		err = keepsOtherSteps(family, in, spec, dir, built)
	}
	if err != nil {
		return "", fmt.Errorf("%s %s for %s:\n%w", dir, verdict, spec, err)
	}
	return q.validSummary(dir, plan, audit), nil
}

// scheduleOver gives a plan the sessions that serve the most.
func scheduleOver(ctx context.Context, in *prepare.Instance, spec store.Spec, given *inputs.Charging) error {
	plan, _, err := serveOver(ctx, in, spec, given.Built)
	if plan == nil {
		return err
	}
	given.Sessions, given.Served = plan.Timetable.Sessions, nil
	return nil
}

// interpretCharging takes a tour as served where the tables say so. Without routes.csv, it is if it charges or need not.
func (q *Question) interpretCharging(given *inputs.Charging) (*solve.Plan, error) {
	stations := q.stationsBySite()
	var excluded error
	convert := func(site int) int {
		if stations[site] < 0 {
			excluded = fmt.Errorf("station %q is excluded, or not on the shortlist, but the plan uses it", q.in.Sites.List[site].ID)
		}
		return stations[site]
	}
	plan := &solve.Plan{Routes: make([]solve.Route, len(q.Trips)), Charging: chargesOf(given.Sessions, convert)}
	// A station whose size is not given needs as many chargers as its sessions name.
	chargers := make([]float64, len(q.in.Sites.List))
	for _, s := range given.Sessions {
		plan.Routes[s.Trip].Served = true
		chargers[s.Site] = max(chargers[s.Site], float64(s.Charger))
	}
	for i, trip := range q.in.Trips.List {
		plan.Routes[i].Served = plan.Routes[i].Served || q.fleet.NeedsNoStop(trip)
		if given.Served != nil {
			plan.Routes[i].Served = given.Served[i]
		}
	}
	errBuilt := q.build(plan, given.Built, convert, chargers)
	return plan, errors.Join(excluded, errBuilt)
}
