package stored

import (
	"encoding/json"

	"drss/internal/spec"
)

// Settings are those of versions 1 to 3, with their config keys.
type Settings struct {
	Outcome          string      `json:"outcome"`
	Treatment        string      `json:"treatment,omitempty"`
	Treated          string      `json:"treated,omitempty"`
	Control          string      `json:"control,omitempty"`
	Covariates       []string    `json:"covariates,omitempty"`
	Exclude          []string    `json:"exclude,omitempty"`
	Categorical      []string    `json:"categorical,omitempty"`
	Labeled          string      `json:"labeled,omitempty"`
	Labels           string      `json:"labels,omitempty"`
	ID               string      `json:"id,omitempty"`
	Positive         string      `json:"positive,omitempty"`
	OutcomeModel     string      `json:"outcome-model,omitempty"`
	PropensityModel  string      `json:"propensity-model,omitempty"`
	PropensityColumn string      `json:"propensity-column,omitempty"`
	PredictionColumn string      `json:"prediction-column,omitempty"`
	Strata           string      `json:"strata,omitempty"`
	Method           string      `json:"method,omitempty"`
	Interval         string      `json:"interval,omitempty"`
	Compare          bool        `json:"compare,omitempty"`
	Estimand         string      `json:"estimand,omitempty"`
	Sensitivity      bool        `json:"sensitivity,omitempty"`
	By               string      `json:"by,omitempty"`
	Cluster          string      `json:"cluster,omitempty"`
	Weights          string      `json:"weights,omitempty"`
	Reference        string      `json:"reference,omitempty"`
	DesignStrata     string      `json:"design-strata,omitempty"`
	FPC              string      `json:"fpc,omitempty"`
	Folds            int         `json:"folds,omitempty"`
	FoldColumn       string      `json:"fold-column,omitempty"`
	Repeats          int         `json:"repeats,omitempty"`
	Seed             uint64      `json:"seed"`
	Level            float64     `json:"level,omitempty"`
	Clip             float64     `json:"clip,omitempty"`
	FitRows          string      `json:"fit-rows,omitempty"`
	At               []float64   `json:"at,omitempty"`
	On               []string    `json:"on,omitempty"`
	Width            float64     `json:"width,omitempty"`
	Budget           int         `json:"budget,omitempty"`
	Over             string      `json:"over,omitempty"`
	Predicted        string      `json:"predicted,omitempty"`
	Threshold        json.Number `json:"threshold,omitempty"`
	Rank             bool        `json:"rank,omitempty"`
	LowestFirst      bool        `json:"lowest-first,omitempty"`
	Shares           bool        `json:"shares,omitempty"`
	Total            bool        `json:"total,omitempty"`
	Lift             bool        `json:"lift,omitempty"`
	Family           string      `json:"family,omitempty"`
	Simultaneous     bool        `json:"simultaneous,omitempty"`
	DateOrder        string      `json:"date-order,omitempty"`
	Delimiter        string      `json:"delimiter,omitempty"`
	Decimal          string      `json:"decimal,omitempty"`
	Encoding         string      `json:"encoding,omitempty"`
	Missing          []string    `json:"missing,omitempty"`
	Sheet            string      `json:"sheet,omitempty"`
	Skip             *int        `json:"skip,omitempty"`
}

func (s *Setup) restoreSettings() (settings spec.Settings, err error) {
	encoded := s.SettingsJSON
	if s.Settings != nil {
		if encoded, err = json.Marshal(s.Settings); err != nil {
			return settings, err
		}
	}
	err = json.Unmarshal(encoded, &settings)
	return settings, err
}
