package orthopoly

import "math"

const (
	// squeezeCells is the number of values of a byte.
	squeezeCells = 256
	// Past squeezeDegrees, a polynomial varies too much within a cell.
	squeezeDegrees = 16
)

// A squeeze settles most trials for one degree from the leading bytes of their
// angle and height, as the full trial would.
type squeeze [squeezeCells]struct{ acceptBelow, rejectAbove uint8 }

var noSqueeze = func() (s squeeze) {
	for i := range s {
		s[i].rejectAbove = math.MaxUint8
	}
	return s
}()

// newSqueezes brackets each polynomial by its values at the ends of a cell. In
// the angle, φ_k is a trigonometric polynomial of degree k, so by Bernstein's
// inequality it is within (k·width)²/8 · max|φ_k| of the line between them.
func (e *arcsineEnvelope) newSqueezes(degrees int) []squeeze {
	var points, previous, current [squeezeCells + 1]float64
	for i := range points {
		points[i], current[i] = cosPi(float64(i)/squeezeCells), 1
	}
	squeezes := make([]squeeze, degrees)
	for k, s := range stepsOf(e.weight, degrees) {
		var largest float64
		for _, v := range &current {
			largest = max(largest, math.Abs(v))
		}
		sag := math.Pow(float64(k)*math.Pi/squeezeCells, 2) / 8
		slack, scale := largest*sag/(1-sag), squeezeCells/e.bounds[k]
		for i := range squeezes[k] {
			lo, hi := min(current[i], current[i+1])-slack, max(current[i], current[i+1])+slack
			least, most, cell := max(lo, -hi, 0), max(hi, -lo), &e.cells[i*envelopeCells/squeezeCells]
			squeezes[k][i].acceptBelow = uint8(min(least*least*cell.least*scale, math.MaxUint8))
			squeezes[k][i].rejectAbove = uint8(min(most*most*cell.most*scale, math.MaxUint8))
		}
		for i, t := range &points {
			previous[i], current[i] = current[i], (t-s.diagonal)*s.slope*current[i]-s.damping*previous[i]
		}
	}
	return squeezes
}
