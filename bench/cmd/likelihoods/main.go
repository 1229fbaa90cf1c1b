// Command likelihoods serves the models of package posteriors that have proper priors to
// bench/integrate.py, a line of JSON for a line, so that every method sees the same likelihood.
package main

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"slices"

	"github.com/dppmc/dppmc/bench/posteriors"
)

type request struct {
	// Op is describe, evaluate, infer or hermite.
	Op, Name string
	// Points lie in the unit cube, one after another, as little-endian floats.
	Points []byte
	Evals  int
	Seed   uint64
}

// An estimate has its numbers as text, as JSON has no infinity.
type estimate struct {
	Calls              int
	LogEvidence        string
	Means              []string
	Unresolved, Failed bool
}

func main() {
	sets, err := posteriors.Sets(os.Getenv("POSTERIORDB")) // the file of that collection's data, if there is one
	if err != nil {
		log.Fatal(err)
	}
	models := map[string]posteriors.Model{}
	for _, set := range sets {
		for _, m := range set.Models {
			models[m.Name] = m
		}
	}
	for in := json.NewDecoder(os.Stdin); in.More(); {
		var r request
		if err := in.Decode(&r); err != nil {
			log.Fatal(err)
		}
		m, ok := models[r.Name]
		if !ok || !m.HasProperPrior() {
			log.Fatalf("there is no model %q with a proper prior", r.Name)
		}
		reply, err := answer(m, r)
		if err == nil {
			err = json.NewEncoder(os.Stdout).Encode(reply)
		}
		if err != nil {
			log.Fatal(err)
		}
	}
}

func answer(m posteriors.Model, r request) (any, error) {
	switch r.Op {
	case "describe":
		want, err := m.Reference()
		return map[string]any{"Dim": len(m.Prior), "Reference": want}, err
	case "evaluate":
		return evaluate(m, r.Points)
	case "infer":
		return estimateOf(m.Infer(context.Background(), r.Evals, r.Seed)), nil
	case "hermite":
		return estimateOf(m.GaussHermite(r.Evals, r.Seed)), nil
	}
	return nil, fmt.Errorf("there is no operation %q", r.Op)
}

// evaluate returns the log-likelihood and then the quantities, for one point after another.
func evaluate(m posteriors.Model, packed []byte) ([]byte, error) {
	points := make([]float64, len(packed)/8)
	if _, err := binary.Decode(packed, binary.LittleEndian, points); err != nil {
		return nil, err
	}
	var values []float64
	for u := range slices.Chunk(points, len(m.Prior)) {
		x, logLikelihood := m.FromCube(u)
		values = append(append(values, logLikelihood), m.QuantitiesAt(x)...)
	}
	return binary.Append(nil, binary.LittleEndian, values)
}

func estimateOf(a posteriors.Answer) estimate {
	e := estimate{a.Calls, fmt.Sprint(a.LogEvidence.Value), []string{}, a.Unresolved, a.Err != nil}
	for _, mean := range a.Means {
		e.Means = append(e.Means, fmt.Sprint(mean.Value))
	}
	return e
}
