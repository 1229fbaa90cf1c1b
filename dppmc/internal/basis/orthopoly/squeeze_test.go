package orthopoly

import "testing"

func TestSqueezesAgreeWithTheFullTrial(t *testing.T) {
	t.Parallel()
	const pointsPerCell = 8
	for _, ab := range [][2]float64{{0, 0}, {0.3, -0.2}, {-0.5, -0.5}, {0.5, 0.5}, {-0.5, 0.5}, {0.5, -0.49}} {
		w := newJacobi(ab[0], ab[1])
		e, steps := newArcsineEnvelope(w, squeezeDegrees), stepsOf(w, squeezeDegrees)
		for k, verdicts := range e.squeezes {
			var open int
			for i, v := range verdicts {
				open += int(v.rejectAbove-v.acceptBelow) + 1
				for j := range pointsPerCell + 1 {
					u := min(max((float64(i)+float64(j)/pointsPerCell)/squeezeCells, 0x1p-53), float64(i+1)/squeezeCells-0x1p-53)
					accepts := func(level float64) bool { return e.accepts(steps[:k], u, cosPi(u), level/squeezeCells) }
					if v.acceptBelow > 0 && !accepts(float64(v.acceptBelow)) || accepts(float64(v.rejectAbove)+1) {
						t.Fatalf("a, b = %v, degree %d: %+v is wrong at the angle %g·π", ab, k, v, u)
					}
				}
			}
			if share := float64(open) / (squeezeCells * squeezeCells); share > 0.4 {
				t.Errorf("a, b = %v, degree %d: %.2f of the trials are left open", ab, k, share)
			}
		}
	}
}
