package gqlhttp

// Limits on a request. docs/http.md lists them for API users.
const (
	maxBodyBytes   = 1 << 20
	maxUploadBytes = 32 << 20 // all the files of a request
	maxUploads     = 100      // variables that a request fills with files
	maxBatch       = 20
	maxNesting     = 64 // brackets in JSON or query text; selections once fragments are expanded
	maxJSONValues  = 100_000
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
	listItems    = 10  // assumed of a list without `first`
	largestPage  = 200 // assumed of a `first` below 1
	bytesPerUnit = 1 << 10
)

// Bounds on the caches.
const (
	documentCacheBytes  = 16 << 20
	persistedCacheBytes = 4 << 20
	maxPooledBytes      = 64 << 10
)
