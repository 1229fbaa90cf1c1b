package design

import (
	"strings"
	"testing"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
)

func TestRestoreRefusesRolesThatMakeNoDesign(t *testing.T) {
	t.Parallel()
	const lattices = "lattice0 lattice1 lattice2 lattice3 lattice4 lattice5"
	for _, list := range []string{
		"", "pilot0", "fit1", "fit0 fit1 fit0", "lattice0 lattice1", lattices + " fit0", lattices + "base0axis0function1",
		"fit0base0axis0function1",
		"fit0 fit0base1axis0function1",
		"fit0 fit0base0axis1function1",
		"fit0 fit0base0axis0function0",
		"fit0 fit0base0axis0function1 fit0base0axis0function1",
		"fit0 fit0base0axis0function1 fit0base1axis0function1",
	} {
		roles := strings.Fields(list)
		_, err := Restore(t.Context(), []axis.Axis{{Min: -1, Max: 1}}, dense.New(len(roles), 1), func(i int) string { return roles[i] })
		if err != errRoles {
			t.Errorf("%q gives %v", list, err)
		}
	}
}
