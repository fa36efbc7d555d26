package routing_test

import (
	"context"
	"fmt"
	"log"

	"crslp/routing"
)

// The bypass is longer but faster, and one-way.
func ExampleRouter_Table() {
	ctx := context.Background()
	router, err := routing.FromLinks(ctx, []routing.Link{
		{From: "west", To: "town", Km: 10, Minutes: 15},
		{From: "town", To: "east", Km: 10, Minutes: 15},
		{From: "west", To: "east", Km: 26, Minutes: 18, OneWay: true},
	}, 0)
	if err != nil {
		log.Fatal(err)
	}
	west, _ := router.Node("west")
	east, _ := router.Node("east")
	matrix, err := router.Table(ctx, []string{"depot", "shop"}, []routing.Place{west, east}, 0)
	if err != nil {
		log.Fatal(err)
	}
	there, _ := matrix.Leg(0, 1)
	back, _ := matrix.Leg(1, 0)
	fmt.Printf("%+v %+v\n", there, back)
	// Output: {Km:26 Minutes:18} {Km:20 Minutes:30}
}
