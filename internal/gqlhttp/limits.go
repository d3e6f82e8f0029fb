package gqlhttp

import "time"

// Limits on a request. docs/http.md lists them for API users.
const (
	maxBodyBytes    = 1 << 20
	maxUploadBytes  = 32 << 20 // all the files of a request
	maxUploads      = 100      // variables that a request fills with files
	maxBatch        = 20
	maxNesting      = 64 // brackets in JSON or query text; selections once fragments are expanded
	maxJSONValues   = 100_000
	maxAnswerBytes  = 32 << 20 // in values longer than shortValueBytes; the cost limit bounds the rest
	shortValueBytes = 128
)

// Limits on a document, checked before it is validated.
const (
	maxTokens     = 15_000
	maxNameLength = 200
	maxDepth      = 15
	maxAliases    = 200
	maxNodes      = 10_000 // selections, directives and argument values once fragments are expanded
	maxMerges     = 20_000 // pairs of selections that validation must compare
	maxErrors     = 10     // validation stops after this many
)

// The cost model. One unit is about one value in the answer.
const (
	maxCost      = 100_000
	mutationCost = 2_000
	listItems    = 10          // assumed of a list without `first`
	largestPage  = 200         // assumed of a `first` below 1
	sdlCost      = maxCost / 4 // the whole schema as text
	bytesPerUnit = 1 << 10
)

// Limits on WebSockets. A message is limited as a request's body is.
const (
	maxInitBytes        = 16 << 10 // a message before the caller is known
	maxSocketsPerOwner  = 50       // on one replica
	maxSocketOperations = 100
	closeTimeout        = 2 * time.Second
)

// timeouts say how long a socket waits for connection_init, between pings, and for a write or a pong.
type timeouts struct{ init, ping, write time.Duration }

var socketTimeouts = timeouts{init: 10 * time.Second, ping: 25 * time.Second, write: 30 * time.Second}

// Bounds on the caches.
const (
	documentCacheBytes  = 16 << 20
	persistedCacheBytes = 4 << 20
	maxPooledBytes      = 64 << 10
)
