package provider

import (
	"fmt"
	"net/http"
	"strconv"
	"time"
)

const maxAnswerBytes = 1 << 20

// guard bounds a provider's answers, and turns its rate limit into an error of its own.
type guard struct{}

// rateLimit is a provider's request to come back later.
type rateLimit struct{ wait time.Duration }

func (r *rateLimit) Error() string { return fmt.Sprintf("rate limited for %s", r.wait) }

func (guard) RoundTrip(r *http.Request) (*http.Response, error) {
	answer, err := http.DefaultTransport.RoundTrip(r)
	if err != nil {
		return nil, err
	}
	if isRateLimit(answer) {
		_ = answer.Body.Close()
		return nil, &rateLimit{waitOf(answer.Header)}
	}
	answer.Body = http.MaxBytesReader(nil, answer.Body, maxAnswerBytes)
	return answer, nil
}

// isRateLimit knows that GitHub also says it with a 403.
func isRateLimit(answer *http.Response) bool {
	spent := answer.Header.Get("X-RateLimit-Remaining") == "0" || answer.Header.Get("Retry-After") != ""
	return answer.StatusCode == http.StatusTooManyRequests || answer.StatusCode == http.StatusForbidden && spent
}

func waitOf(h http.Header) time.Duration {
	wait := time.Minute
	if seconds, err := strconv.ParseInt(h.Get("Retry-After"), 10, 32); err == nil {
		wait = time.Duration(seconds) * time.Second
	} else if reset, err := strconv.ParseInt(h.Get("X-RateLimit-Reset"), 10, 64); err == nil {
		wait = time.Until(time.Unix(reset, 0)).Round(time.Second)
	}
	return min(max(wait, time.Second), time.Hour)
}
