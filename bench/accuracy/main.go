// Command accuracy compares the held-out error of the forest and of boosting
// with ranger's and XGBoost's, on the same five folds, and prints a Markdown table.
//
//	go run ./bench/accuracy SCHOOLS.csv TREES.csv
//
// SCHOOLS.csv is apipop from R's survey package, and TREES.csv is the trees
// benchmark table. The peers need Rscript with ranger and data.table, and a
// Python with xgboost and pandas, named by $PYTHON (python3).
package main

import (
	"cmp"
	"context"
	_ "embed"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"drss/internal/base/vec"
	"drss/internal/models"
	"drss/internal/models/trees"
)

var (
	//go:embed ranger.R
	rangerScript string
	//go:embed xgb.py
	xgboostScript string
)

// A contest sets learners against a peer. The peer's script reads a task's file
// and prints each row's out-of-fold mean or chance.
type contest struct {
	peer     string
	program  string
	script   string
	learners []entry
}

type entry struct {
	name    string
	learner models.Learner
}

var contests = []contest{
	{"ranger", "Rscript", rangerScript, []entry{{"forest:trees=200", trees.Forest{Trees: 200}}}},
	{"XGBoost", cmp.Or(os.Getenv("PYTHON"), "python3"), xgboostScript, []entry{
		{"boost:trees=200,depth=4,rate=0.05", trees.Boost{Trees: 200, Depth: 4, Rate: 0.05}},
		{"boost", trees.Boost{}},
	}},
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: accuracy SCHOOLS.csv TREES.csv")
	}
	if err := run(os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func run(schoolsPath, treesPath string) error {
	tasks, err := readTasks(schoolsPath, treesPath)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "accuracy")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)

	fmt.Println("| Task | Learner | Error | Peer | Peer's error | Ratio |\n| --- | --- | --- | --- | --- | --- |")
	for _, t := range tasks {
		split := filepath.Join(dir, "split.csv")
		if err := t.write(split); err != nil {
			return err
		}
		for _, c := range contests {
			theirs, err := c.peerError(t, dir, split)
			if err != nil {
				return fmt.Errorf("%s: %w", c.peer, err)
			}
			for _, e := range c.learners {
				ours, err := t.heldOutError(e.learner)
				if err != nil {
					return err
				}
				fmt.Printf("| %s | `%s` | %.5g | %s | %.5g | %.3f |\n", t.name, e.name, ours, c.peer, theirs, ours/theirs)
			}
		}
	}
	return nil
}

func (c contest) peerError(t task, dir, split string) (float64, error) {
	script := filepath.Join(dir, "script")
	if err := os.WriteFile(script, []byte(c.script), 0o600); err != nil {
		return 0, err
	}
	cmd := exec.Command(c.program, script, split)
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return 0, err
	}
	var predictions []float64
	for _, field := range strings.Fields(string(out)) {
		v, err := strconv.ParseFloat(field, 64)
		if err != nil {
			return 0, err
		}
		if t.Binary {
			v = models.Logit(v)
		}
		predictions = append(predictions, v)
	}
	if len(predictions) != len(t.Y) {
		return 0, fmt.Errorf("%d predictions for %d rows", len(predictions), len(t.Y))
	}
	return t.loss(predictions), nil
}

// heldOutError trains, as the peers do, on all rows of the other folds.
func (t task) heldOutError(learner models.Learner) (float64, error) {
	predictions := make([]float64, len(t.Y))
	for fold := range int32(folds) {
		var train, test []int32
		for i, f := range t.fold {
			if f == fold {
				test = append(test, int32(i))
			} else {
				train = append(train, int32(i))
			}
		}
		m, err := learner.Fit(context.Background(), t.Subset(train))
		if err != nil {
			return 0, err
		}
		held := make([]float64, len(test))
		m.Predict(t.X.Subset(test), held)
		for k, i := range test {
			predictions[i] = held[k]
		}
	}
	return t.loss(predictions), nil
}

// loss is the mean squared error or log loss. It overwrites the predictions.
func (t task) loss(predictions []float64) float64 {
	if t.Binary {
		return vec.LogLoss(t.Y, predictions, nil) / float64(len(t.Y))
	}
	vec.Axpy(-1, t.Y, predictions)
	return vec.Dot(predictions, predictions) / float64(len(t.Y))
}
