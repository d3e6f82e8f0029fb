package msgraph

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// The wait after throttling that names none, and the longest that is honoured.
const (
	defaultWait = time.Minute
	longestWait = 24 * time.Hour
)

// Error is Microsoft's refusal or, with no Status, a call that got no usable answer.
type Error struct {
	Status        int
	Code, Message string
	// SignIn means that no token was granted, so the call itself was never made.
	SignIn bool
	// Unconnected means that there was no connection, so Microsoft never got the call.
	Unconnected bool
	// RetryAfter, unless zero, is how long Microsoft wants to be left alone.
	RetryAfter time.Duration
	Cause      error
}

func (e *Error) Error() string {
	if e.Status == 0 {
		return fmt.Sprintf("no answer from Microsoft: %v", e.Cause)
	}
	return fmt.Sprintf("status %d from Microsoft: %s: %s", e.Status, e.Code, e.Message)
}

func (e *Error) Unwrap() error { return e.Cause }

// As returns the Error in err's chain, or nil.
func As(err error) *Error {
	e, _ := errors.AsType[*Error](err)
	return e
}

// Status returns the HTTP status with which Graph refused a call, or 0.
func Status(err error) int {
	if e := As(err); e != nil && !e.SignIn {
		return e.Status
	}
	return 0
}

// Temporary reports whether the same call may succeed later, with nothing changed.
func (e *Error) Temporary() bool { return e.Status == 0 || e.Status >= 500 || e.RetryAfter > 0 }

// signInRemedies explain the commonest refusals of a token, by the code that starts their message.
var signInRemedies = map[string]string{
	"AADSTS7000215": "Microsoft refused the client secret. Give the secret's value, not its id.",
	"AADSTS7000222": "The client secret has expired. Create a new one, and configure the agent with it.",
	"AADSTS700016":  "The tenant has no app registration with this client id. Check both ids.",
	"AADSTS90002":   "Microsoft knows no such tenant. Check the tenant id.",
}

// Plain says what went wrong and what to do, for the person who set the mailbox up.
func (e *Error) Plain() string {
	code, _, _ := strings.Cut(e.Message, ":")
	var plain string
	switch {
	case e.Status == 0:
		return "Microsoft could not be reached, or its answer could not be read."
	case e.RetryAfter > 0:
		return fmt.Sprintf("Microsoft asked for a pause of %v.", e.RetryAfter.Round(time.Second))
	case e.Status >= 500:
		plain = "Microsoft is having trouble."
	case e.SignIn:
		plain = cmp.Or(signInRemedies[code], "Microsoft refused the credentials. Check the tenant id, the client id and the secret.")
	case e.Status == http.StatusUnauthorized || e.Status == http.StatusForbidden:
		plain = "Microsoft denied access to the mailbox. The app needs the application permissions Mail.Read and, for reminders, Mail.Send, with an administrator's consent."
	case e.Status == http.StatusNotFound:
		plain = "Microsoft has no such mailbox in this tenant. Check the address."
	default:
		plain = "Microsoft refused the request."
	}
	return fmt.Sprintf("%s (%d %s)", plain, e.Status, strings.Trim(e.Code+": "+e.Message, ": "))
}

// refusal reads both Graph's errors and OAuth's, and closes the body.
func refusal(resp *http.Response, now time.Time) *Error {
	var body struct {
		Error       json.RawMessage
		Description string `json:"error_description"`
	}
	var detail struct{ Code, Message string }
	if read(resp.Body, &body) == nil && json.Unmarshal(body.Error, &detail) != nil && json.Unmarshal(body.Error, &detail.Code) == nil {
		detail.Message = body.Description
	}
	e := &Error{Status: resp.StatusCode, Code: firstLine(detail.Code), Message: firstLine(detail.Message)}
	if header := resp.Header.Get("Retry-After"); e.Status == http.StatusTooManyRequests || e.Status == http.StatusServiceUnavailable && header != "" {
		e.RetryAfter = min(max(retryAfter(header, now), time.Second), longestWait)
	}
	return e
}

func firstLine(text string) string {
	if i := strings.IndexFunc(text, unicode.IsControl); i >= 0 {
		text = text[:i]
	}
	return fmt.Sprintf("%.300s", text)
}

func retryAfter(header string, now time.Time) time.Duration {
	if seconds, err := strconv.ParseFloat(header, 64); err == nil && seconds >= 0 {
		return time.Duration(min(seconds, longestWait.Seconds()) * float64(time.Second))
	}
	if at, err := http.ParseTime(header); err == nil {
		return at.Sub(now)
	}
	return defaultWait
}
