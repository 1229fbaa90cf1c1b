package posteriors

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/bench/posteriors/reference"
)

// posteriordb returns models of that collection, by Magnusson, Bürkner and Vehtari.
// Only the eight schools need no file.
func posteriordb(dataPath string) ([]Model, error) {
	models := []Model{
		eightSchools("eight_schools", distributed("tau", halfCauchy{5})),
		eightSchools("eight_schools_half_line", positive("tau").weighted(halfCauchy{5})),
		eightSchools("eight_schools_exponential", distributed("tau", distuv.Exponential{Rate: 0.2})),
	}
	if dataPath == "" {
		return models, nil
	}
	text, err := os.ReadFile(dataPath)
	if err != nil {
		return nil, err
	}
	var file map[string]json.RawMessage
	if err := json.Unmarshal(text, &file); err != nil {
		return nil, fmt.Errorf("%s: %w", dataPath, err)
	}
	for _, f := range filedModels {
		m, err := f.read(file[f.key])
		if err != nil {
			return nil, fmt.Errorf("%s: %s: %w", dataPath, f.key, err)
		}
		models = append(models, m)
	}
	return models, nil
}

// An entry is one posterior's data, and the moments of posteriordb's reference draws.
type entry struct {
	Data     map[string]json.RawMessage
	Mean, SD []float64
	Errors   []float64 `json:"error_of_mean"`
}

type filedModel struct {
	key   string
	build func(e entry) (Model, error)
}

var filedModels = []filedModel{
	{"earnings-earn_height", func(e entry) (Model, error) {
		return e.regression("earn_height", positive("sigma"), "earn", "height")
	}},
	{"kidiq-kidscore_momiq", func(e entry) (Model, error) {
		return e.regression("kidscore_momiq", positive("sigma").weighted(halfCauchy{2.5}), "kid_score", "mom_iq")
	}},
	{"mesquite-mesquite", func(e entry) (Model, error) {
		return e.regression("mesquite", positive("sigma"), "weight", "diam1", "diam2", "canopy_height", "total_height", "density", "group")
	}},
	{"garch-garch11", func(e entry) (Model, error) {
		columns, err := e.columns("y")
		if err != nil {
			return Model{}, err
		}
		var firstSD float64
		if err := json.Unmarshal(e.Data["sigma1"], &firstSD); err != nil {
			return Model{}, fmt.Errorf("sigma1: %w", err)
		}
		return garch11("garch11", columns[0], firstSD), nil
	}},
	{"hudson_lynx_hare-lotka_volterra", func(e entry) (Model, error) {
		var first [2]float64
		var later [][2]float64
		if err := errors.Join(json.Unmarshal(e.Data["y_init"], &first), json.Unmarshal(e.Data["y"], &later)); err != nil {
			return Model{}, fmt.Errorf("y_init or y is missing or malformed: %w", err)
		}
		years := append([][2]float64{first}, later...)
		counts := func(species int) []float64 {
			return tabulate(len(years), func(t int) float64 { return years[t][species] })
		}
		return lotkaVolterra("lotka_volterra", counts(0), counts(1)), nil
	}},
}

// read takes the moments from the file, and the log evidence from our own reference where the model has one.
func (f filedModel) read(text json.RawMessage) (Model, error) {
	var e entry
	if err := json.Unmarshal(text, &e); err != nil {
		return Model{}, fmt.Errorf("missing or malformed: %w", err)
	}
	m, err := f.build(e)
	if err != nil {
		return Model{}, err
	}
	n := len(m.Quantities)
	if len(e.Mean) != n || len(e.SD) != n || len(e.Errors) != n {
		return Model{}, fmt.Errorf("mean, sd and error_of_mean must each have %d numbers", n)
	}
	s, err := m.Reference()
	if err != nil { // it has none
		s = reference.Summary{LogEvidence: math.NaN()}
	}
	s.Method = "posteriordb's draws"
	s.Moments = tabulate(n, func(j int) reference.Moment {
		return reference.Moment{Mean: e.Mean[j], SD: e.SD[j], Error: e.Errors[j]}
	})
	return m.knownBy(func() reference.Summary { return s }), nil
}

func (e entry) columns(names ...string) ([][]float64, error) {
	columns := make([][]float64, len(names))
	for j, name := range names {
		if err := json.Unmarshal(e.Data[name], &columns[j]); err != nil {
			return nil, fmt.Errorf("column %s is missing or malformed: %w", name, err)
		}
		if n := len(columns[j]); n != len(columns[0]) || n <= len(names) {
			return nil, fmt.Errorf("column %s has %d rows; all need the same number, above %d", name, n, len(names))
		}
	}
	return columns, nil
}

// regression fits the first column named to an intercept and the others.
func (e entry) regression(name string, sigma parameter, names ...string) (Model, error) {
	columns, err := e.columns(names...)
	if err != nil {
		return Model{}, err
	}
	y := columns[0]
	columns[0] = slices.Repeat([]float64{1}, len(y))
	rows := tabulate(len(y), func(i int) []float64 {
		return tabulate(len(columns), func(j int) float64 { return columns[j][i] })
	})
	return flatRegression(name, rows, y, sigma), nil
}
