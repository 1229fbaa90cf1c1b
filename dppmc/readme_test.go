package dppmc

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
)

func TestREADMEProgramPrintsWhatItSays(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("compiles a program")
	}
	program := regexp.MustCompile("(?s)```go\r?\n(.*?)```").FindSubmatch(Must(os.ReadFile("../README.md")))
	if program == nil {
		t.Fatal("the README has no Go program")
	}
	path := filepath.Join(t.TempDir(), "main.go")
	if err := os.WriteFile(path, program[1], 0o600); err != nil {
		t.Fatal(err)
	}
	output, err := exec.CommandContext(t.Context(), "go", "run", path).CombinedOutput()
	printed := strings.TrimSpace(string(output))
	exact := fmt.Sprintf("%.8f", math.Sin(1)/math.Sqrt(math.E))
	if err != nil || !strings.Contains(printed, exact) || !strings.Contains(string(program[1]), "// "+printed) {
		t.Errorf("it printed %q (error %v); the integral is %s", printed, err, exact)
	}
}
