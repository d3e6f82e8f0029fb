package console

import "net/http"

// NotAsCode keeps a browser from loading next's answers as scripts or styles. The console's policy trusts
// its whole origin, where uploaded files are served too, under the type that their uploader claimed.
func NotAsCode(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.Header.Get("Sec-Fetch-Dest") {
		case "script", "style", "worker", "sharedworker", "serviceworker", "audioworklet", "paintworklet":
			http.Error(w, "An uploaded file can't be loaded as a script or a style. Download it.", http.StatusForbidden)
		default:
			next.ServeHTTP(w, r)
		}
	})
}
