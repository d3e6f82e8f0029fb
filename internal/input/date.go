package input

import (
	"time"

	"github.com/rolecall-server/rolecall/internal/fault"
)

// Date checks a day that is written as in 2030-01-31. Days are kept as such text, which sorts as they do.
func Date(field, raw string) (string, error) {
	if day, err := time.Parse(time.DateOnly, raw); err != nil || day.Year() == 0 {
		return "", fault.BadInput(field, "%.60q is not a date. Write it as in 2030-01-31.", raw)
	}
	return raw, nil
}
