package expansion

import (
	"iter"
	"strings"
)

// A term is a product of the axes' functions. Its runes are pairs of an axis and a
// positive degree, in the order of the axes, so that it can be a map's key. The
// constant is "".
type term string

// factors yields each axis of the term with its degree.
func (t term) factors() iter.Seq2[int, int] {
	return func(yield func(axis, degree int) bool) {
		axis := -1
		for _, r := range t {
			if axis < 0 {
				axis = int(r)
			} else if !yield(axis, int(r)) {
				return
			} else {
				axis = -1
			}
		}
	}
}

// degree returns the term's degree on an axis.
func (t term) degree(axis int) int {
	for j, k := range t.factors() {
		if j == axis {
			return k
		}
	}
	return 0
}

// lastAxis returns the term's last axis, or 0 for the constant.
func (t term) lastAxis() (last int) {
	for last = range t.factors() {
	}
	return last
}

// with returns the term with another degree on one axis.
func (t term) with(axis, degree int) term {
	var before, after strings.Builder
	for j, k := range t.factors() {
		if j < axis {
			before.WriteRune(rune(j))
			before.WriteRune(rune(k))
		} else if j > axis {
			after.WriteRune(rune(j))
			after.WriteRune(rune(k))
		}
	}
	if degree > 0 {
		before.WriteRune(rune(axis))
		before.WriteRune(rune(degree))
	}
	return term(before.String() + after.String())
}
