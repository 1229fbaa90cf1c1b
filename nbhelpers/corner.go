package nbhelpers

import (
	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/nbhelpers/internal/render"
)

// A Corner is a corner plot of draws, such as those of a posterior: a histogram of each
// parameter, and under those one of each pair. It must be the only panel of its figure.
//
// Each axis leaves out far outliers, as a [Histogram] does, and a note counts them.
type Corner struct {
	// Names labels the first columns of Draws, and only those are shown. There may be up to 12.
	Names []string
	Draws *mat.Dense // one draw a row
}

func (c Corner) panel() render.Panel { return render.Corner(c) }
