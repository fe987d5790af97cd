package linear

import (
	"encoding/json"
	"fmt"
	"os"
	"testing"

	"drss/internal/models"
)

// TestAgreesWithR compares with lm, glm and glmnet; see testdata/reference.R.
func TestAgreesWithR(t *testing.T) {
	var ref struct {
		X           [][]float64
		Group       []int32
		W, Y, Event []float64
		Cases       []struct {
			Learner          string
			Binary, Weighted bool
			Degree           int
			Penalty          float64
			Coef, Fitted     []float64
		}
	}
	text, err := os.ReadFile("testdata/reference.json")
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(text, &ref); err != nil || len(ref.Cases) == 0 {
		t.Fatal("no cases:", err)
	}
	for _, c := range ref.Cases {
		name := fmt.Sprintf("%s,binary=%t,weighted=%t,degree=%d,penalty=%g", c.Learner, c.Binary, c.Weighted, c.Degree, c.Penalty)
		t.Run(name, func(t *testing.T) {
			d := models.Data{X: frame(ref.X...), Y: ref.Y, Binary: c.Binary}
			if c.Binary {
				d.Y = ref.Event
			}
			if c.Weighted {
				d.W = ref.W
			}
			var learner models.Learner = Lasso{Degree: c.Degree, Penalty: c.Penalty}
			tolerance := 1e-5
			switch c.Learner {
			case "ridge":
				learner = Ridge{Penalty: c.Penalty}
			case "plain":
				learner, tolerance = Plain{Degree: c.Degree}, 1e-8
				d.X.Features = append(d.X.Features, models.Feature{Codes: ref.Group, Levels: 3})
			}
			m := mustFit(t, learner, d)
			wantConverged(t, m, true)
			wantClose(t, "prediction", predict(m, d.X)[:len(c.Fitted)], c.Fitted, tolerance)
			if len(c.Coef) > 0 {
				wantClose(t, "coefficient", rawCoefficients(m, len(ref.X)), c.Coef, tolerance)
			}
		})
	}
}
