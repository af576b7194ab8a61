package main

import (
	"bytes"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestScripts runs the transcripts in testdata/scripts. In them, `meshemu STATUS ARGS...` runs the
// binary and checks its exit status.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/scripts",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"meshemu": func(ts *testscript.TestScript, _ bool, args []string) {
				status := 0
				if failure, ok := ts.Exec(binary, args[1:]...).(*exec.ExitError); ok { //nolint:errorlint // Exec does not wrap
					status = failure.ExitCode()
				}
				if strconv.Itoa(status) != args[0] {
					ts.Fatalf("exit status %d, want %s", status, args[0])
				}
			},
		},
	})
}

func TestEveryExampleIsAScenario(t *testing.T) {
	list, err := exec.Command(binary, "examples").Output()
	if err != nil || len(list) == 0 {
		t.Fatalf("no examples: %v", err)
	}
	for line := range strings.Lines(string(list)) {
		path := "../../emulator/examples/" + strings.Fields(line)[0] + ".toml"
		out, _ := exec.Command(binary, "run", path, "--mode", "none").CombinedOutput()
		if !bytes.HasPrefix(out, []byte(`meshemu: there is no mode "none"`)) {
			t.Errorf("%s: %s", path, out)
		}
	}
}
