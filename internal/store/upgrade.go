package store

// Records of revision 0, the first release's, lack some numbers. JSON reads those as 0, where they are absent.

type upgrader interface{ upgrade() }

func (s *Spec) upgradeAxes() {
	s.ServePercent, s.StartPercent, s.ReservePercent = None(), None(), None()
}

func (c *Cell) upgrade() {
	if c.Revision > 0 {
		return
	}
	c.upgradeAxes()
	c.Start, c.Reserve, c.DemandServedPercent, c.VehicleKmServedPercent, c.FreeObjective = None(), None(), None(), None(), None()
	for i := 0; c.Plan != nil && i < len(c.Plan.Stations); i++ {
		c.Plan.Stations[i].Energy, c.Plan.Stations[i].WaitMinutes = None(), None()
	}
}

func (s *Study) upgrade() {
	if s.Revision > 0 {
		return
	}
	for i := range s.Cells {
		s.Cells[i].upgradeAxes()
	}
	for i := range s.Subgraphs {
		s.Subgraphs[i].upgradeAxes()
		s.Subgraphs[i].Spec = s.Subgraphs[i].UpTo(Limit)
	}
	for i := 0; s.Published != nil && i < len(s.Published.Rows); i++ {
		s.Published.Rows[i].upgradeAxes()
	}
}
