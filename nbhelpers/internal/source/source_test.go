package source

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const cell = `package main

import nb "example.com/missing"

const (
	skipped = iota
	seed
)
const unrelated = 10

var sizes = []int{20}

type haar struct{}

func (haar) Basis() int  { return 30 }
func (haar) called() int { return 40 }
func (haar) unused() int { return 50 }

func bump(x int) int { mean := 60; return mean * x } // a comment

func main() {
	repeats, title := 70, 0
	other := 80
	nb.Cached("a", func() any {
		return nb.Series{X: sizes, Y: nb.Must(haar{}).called() + bump(seed) + repeats + 90}
	})
}
`

func TestReachedFollowsTheEditsThatMatter(t *testing.T) {
	t.Parallel()
	reached := func(source string) []string {
		path := filepath.Join(t.TempDir(), "main.go")
		if err := os.WriteFile(path, []byte(source), 0o666); err != nil {
			t.Fatal(err)
		}
		before, _, _ := strings.Cut(source, "nb.Cached")
		code, err := Reached(path, 1+strings.Count(before, "\n"))
		if err != nil {
			t.Fatal(err)
		}
		return code
	}
	original := reached(cell)
	for edit, matters := range map[[2]string]bool{
		{"20", "21"}: true, {"30", "31"}: true, {"40", "41"}: true, {"60", "61"}: true, {"70", "71"}: true, {"90", "91"}: true,
		{"\tseed", "\textra\n\tseed"}: true,
		{"10", "11"}:                  false, {"50", "51"}: false, {"80", "81"}: false,
		{"a comment", "another\n\n"}:                 false,
		{"func main", "func mean() {}\n\nfunc main"}: false,
	} {
		if changed := !slices.Equal(original, reached(strings.Replace(cell, edit[0], edit[1], 1))); changed != matters {
			t.Errorf("after the edit %q, changed is %v", edit, changed)
		}
	}
}
