package integrate_test

import (
	"bytes"
	"context"
	"encoding/csv"
	"fmt"
	"log"
	"math"
	"strconv"

	"github.com/dppmc/dppmc/dppmc"
)

// Nodes go out in a file, and come back with their values.
func ExampleEstimateCSV() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	ctx, m := context.Background(), dppmc.Measure{dppmc.Lebesgue{Min: 0, Max: 1}}
	design, err := dppmc.NewDesign(ctx, m, 30, 1)
	check(err)
	var file bytes.Buffer
	check(design.WriteCSV(&file))

	// This is the work of any program, anywhere: x0 comes first, and value last.
	rows, err := csv.NewReader(&file).ReadAll()
	check(err)
	for _, row := range rows[1:] {
		x, err := strconv.ParseFloat(row[0], 64)
		check(err)
		row[len(row)-1] = fmt.Sprint(math.Exp(x))
	}
	check(csv.NewWriter(&file).WriteAll(rows))

	result, err := dppmc.EstimateCSV(ctx, m, &file)
	check(err)
	fmt.Printf("%.10f\n", result.Value)
	// Output: 1.7182818285
}
