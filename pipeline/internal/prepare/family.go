package prepare

import (
	"context"
	"fmt"
	"slices"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
)

// Variant is one year of one scenario, with its tables read.
type Variant struct {
	Study
	Tables inputs.Tables
}

// Family is an instance for each of a study's variants.
type Family []*Instance

// Prepare runs every stage for each variant. They share the work that they have in common.
func Prepare(ctx context.Context, variants []Variant) (family Family, err error) {
	for _, v := range variants {
		in, err := v.Instance(ctx, v.Tables)
		if err != nil {
			return nil, Within(v.Config, err)
		}
		family = append(family, in)
	}
	for first := 0; first < len(family) && family[0].Config.IsJoint(); {
		end := first + 1
		for end < len(family) && family[end].Config.IsJoinedTo(family[first].Config) {
			end++
		}
		if err := family[first:end].chain(); err != nil {
			return nil, err
		}
		first = end
	}
	return family, nil
}

// Within says of an error which variant it is in.
func Within(c *config.Config, err error) error {
	if err == nil || c.Label() == "" {
		return err
	}
	return fmt.Errorf("in %s: %w", c.Label(), err)
}

// chain checks that some years, or scenarios that are joined, have the same stations, and makes the digest of each depend on all.
func (f Family) chain() error {
	var d store.Digester
	for _, in := range f {
		if !slices.Equal(in.stations(), f[0].stations()) {
			return fmt.Errorf("%s: the stations or their sizes in %s differ from those in %s, but they must share them; keep their costs and the roads that they lie on, and set sizes.chargers.kw",
				in.Config.Path, in.Config.Label(), f[0].Config.Label())
		}
		d.Texts(in.Digest)
		d.Numbers(in.Config.Discount(f[0].Config))
		if t := in.Config.Together; t != nil {
			d.Numbers(float64(t.SharedYears), t.Weight)
		}
		for _, cell := range in.Config.Questions() {
			d.Texts(cell.Name(), in.Networks.Digest(cell))
		}
	}
	for _, in := range f {
		in.Digest = d.Sum()
	}
	return nil
}

// stations describes each, with the costs of its sizes.
func (in *Instance) stations() (list []string) {
	for i, site := range in.Sites.List {
		if site.Kind&expand.Station == 0 {
			continue
		}
		var costs []float64
		for _, offer := range in.Offers(i, in.Config.Sizes) {
			costs = append(costs, offer.Cost)
		}
		list = append(list, fmt.Sprint(site.ID, site.Cost, site.Excluded, costs))
	}
	return list
}

// Configs lists theirs.
func (f Family) Configs() (configs []*config.Config) {
	for _, in := range f {
		configs = append(configs, in.Config)
	}
	return configs
}

// Account is that of all.
func (f Family) Account() (account inputs.Account) {
	for _, in := range f {
		account = account.With(in.Account)
	}
	return account
}

// Of returns the instance that a cell belongs to, or nil.
func (f Family) Of(cell store.Spec) *Instance {
	for _, in := range f {
		if in.Config.Variant == cell.Variant && (in.Shortlist != nil) == (cell.Method == string(config.Evaluate)) {
			return in
		}
	}
	return nil
}
