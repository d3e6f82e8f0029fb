package gqlhttp

import "net/http"

const allowedHeaders = "Accept, Authorization, Content-Type, X-Team-Id, X-Request-Id, " +
	"Apollo-Require-Preflight, X-Apollo-Operation-Name, X-Apollo-Operation-Id, " +
	"Apollographql-Client-Name, Apollographql-Client-Version, Traceparent, Tracestate"

const allowedMethods = "GET, POST, OPTIONS"

// cors is the set of allowed origins, which may include "*".
type cors map[string]bool

func newCORS(origins []string) cors {
	c := cors{}
	for _, origin := range origins {
		c[origin] = true
	}
	return c
}

// handle sets the CORS headers, and reports whether it answered the request.
// Other origins' requests are still served, since a page of our own sends
// Origin too; without the headers a browser withholds the answer.
func (c cors) handle(w http.ResponseWriter, r *http.Request) bool {
	header := w.Header()
	origin := firstValue(r.Header["Origin"])
	allowed := origin != "" && c.allow(header, origin)
	if r.Method != http.MethodOptions {
		return false
	}
	header.Set("Allow", allowedMethods)
	if allowed {
		header.Set("Access-Control-Allow-Methods", allowedMethods)
		header.Set("Access-Control-Allow-Headers", allowedHeaders)
		header.Set("Access-Control-Max-Age", "7200")
	} else if origin != "" {
		writeOne(w, plainJSON, foreignOrigin().result())
		return true
	}
	w.WriteHeader(http.StatusNoContent)
	return true
}

func foreignOrigin() *refusal {
	return malformed("This origin may not call the API. Ask the operator to add it to the allowed origins.").withStatus(http.StatusForbidden)
}

func (c cors) allow(header http.Header, origin string) bool {
	header.Add("Vary", "Origin")
	switch {
	case origin != "*" && c[origin]:
		header.Set("Access-Control-Allow-Origin", origin)
		header.Set("Access-Control-Allow-Credentials", "true")
	case c["*"]:
		header.Set("Access-Control-Allow-Origin", "*")
	default:
		return false
	}
	header.Set("Access-Control-Expose-Headers", "X-Request-Id")
	return true
}

// firstValue is Header.Get without the cost of canonicalizing a constant key.
func firstValue(values []string) string {
	if len(values) == 0 {
		return ""
	}
	return values[0]
}
