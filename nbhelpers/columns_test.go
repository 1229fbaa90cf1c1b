package nbhelpers

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

func columnsOf(t *testing.T, text string) ([][]float64, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "data.csv")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return ReadColumns(path, "x", "y")
}

func TestReadColumnsAsPeopleSaveThem(t *testing.T) {
	t.Parallel()
	for name, text := range map[string]string{
		"plain":          "x,y\n-0.5,1\n1.25,0\n",
		"other columns":  "note,Y, x\n\"a, b\",1, -0.5\n,0,1.25",
		"Excel":          "\ufeffx,y,\r\n-0.5,1,\r\n,,\r\n1.25,0,\r\n",
		"decimal commas": "x;y\r−0,5;1\r1,250;0\r",
		"a title":        "Trial 3, \"raw\n\nx\ty\n-5e-1\t1\n\n1.25\t0\n",
		"UTF-16":         "\xff\xfe" + strings.Join(strings.Split("x,y\n-0.5,1\n1.25,0\n", ""), "\x00") + "\x00",
	} {
		if got, err := columnsOf(t, text); err != nil || !reflect.DeepEqual(got, [][]float64{{-0.5, 1.25}, {1, 0}}) {
			t.Errorf("%s: %v and %v", name, got, err)
		}
	}
}

func TestReadColumnsNamesTheFault(t *testing.T) {
	t.Parallel()
	for text, cause := range map[string]string{
		"":                      "no header",
		"x,z\n1,2\n":            `the first line is "x,z"`,
		"x,y,x\n1,2,3\n":        `more than one column is named "x"`,
		"x,y\n\n":               "no rows",
		"title\nx,y\n1,2\n3,\n": `line 4: y is ""`,
		"x,y\n1,NaN\n":          `line 2: y is "NaN"`,
		"x,y\n1,5,0\n":          "line 2 has 3 cells",
		"x,y\n1\n":              "line 2 has 1 cells",
		"x;y\n1,250;0\n":        "thousands separator",
		"x;y\n0,5;0\n1.250;1\n": "line 3: x is \"1.250\"; other numbers have a decimal comma",
		"x,y\n1,\"2\n":          "line 2",
		"PK\x03\x04\x00":        "not text",
	} {
		if _, err := columnsOf(t, text); err == nil || !strings.Contains(err.Error(), cause) || !strings.Contains(err.Error(), "data.csv") {
			t.Errorf("%q gave the error %v; want one with %q", text, err, cause)
		}
	}
	if _, err := ReadColumns(filepath.Join(t.TempDir(), "none.csv"), "x"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gave the error %v", err)
	}
}
