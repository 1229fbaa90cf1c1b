package proposal

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/chart"
)

// An Integrand has a row for each node at which it has been evaluated.
type Integrand interface {
	Evaluate(nodes dense.Matrix) (rows []int, err error)
	Len() int
	Node(row int) []float64
	// LogSizes holds log|f| for each output. It is nil for a row whose Failure is not.
	LogSizes(row int) []float64
	Failure(row int) error
}

// An oracle shows a search the sum of the outputs' sizes, each over its integral.
type oracle struct {
	integrand Integrand
	logScales []float64 // nil for a single output, whose logs keep all their digits
	limit     int       // on the number of rows
	latest    []int     // the rows of the last call
}

func (o *oracle) left() int { return o.limit - o.integrand.Len() }

func (o *oracle) scaled(row int) []float64 {
	logs := o.integrand.LogSizes(row)
	if logs != nil && o.logScales != nil {
		floats.Sub(logs, o.logScales)
	}
	return logs
}

// log is −Inf for a row that failed.
func (o *oracle) log(row int) float64 {
	if logs := o.scaled(row); logs != nil {
		return floats.LogSumExp(logs)
	}
	return math.Inf(-1)
}

// Logs implements [chart.Oracle].
func (o *oracle) Logs(points dense.Matrix) (logs []float64, err error) {
	if points.Rows > o.left() {
		return nil, chart.ErrSpent
	}
	if o.latest, err = o.integrand.Evaluate(points); err != nil {
		return nil, err
	}
	for _, row := range o.latest {
		if logs = append(logs, o.log(row)); o.integrand.Failure(row) != nil {
			logs[len(logs)-1] = math.NaN()
		}
	}
	return logs, nil
}

// FailureAt implements [chart.Oracle].
func (o *oracle) FailureAt(x []float64) error {
	nearest, least := 0, math.Inf(1)
	for row := range o.integrand.Len() {
		if distance := floats.Distance(o.integrand.Node(row), x, 1); o.integrand.Failure(row) != nil && distance <= least {
			nearest, least = row, distance
		}
	}
	return o.integrand.Failure(nearest)
}

// largestOutput is the one that stands out at the last point where any had a value.
func (o *oracle) largestOutput() int {
	for _, row := range slices.Backward(o.latest) {
		if o.log(row) > math.Inf(-1) {
			return floats.MaxIdx(o.scaled(row))
		}
	}
	return 0
}
