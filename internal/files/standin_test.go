package files

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"encoding/xml"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
)

const (
	accessKey  = "TESTKEY"
	secretKey  = "a secret that only tests use"
	region     = "eu-west-1"
	bucketName = "uploads"
	minPart    = 5 << 20
)

// standIn is one S3 bucket. It checks Signature Version 4, the hash and length of each body, and the
// rules of multipart uploads. It refuses any other call.
type standIn struct {
	url     string
	mu      sync.Mutex
	objects map[string][]byte
	// parts holds the unfinished uploads. An upload's id is its key.
	parts map[string]map[int][]byte
}

func newStandIn(t *testing.T) *standIn {
	s := &standIn{objects: map[string][]byte{}, parts: map[string]map[int][]byte{}}
	server := httptest.NewServer(s)
	t.Cleanup(server.Close)
	s.url = server.URL
	return s
}

// wantKeys counts unfinished uploads too, since S3 keeps and bills them.
func (s *standIn) wantKeys(t *testing.T, want ...string) {
	t.Helper()
	s.mu.Lock()
	defer s.mu.Unlock()
	if got := slices.Sorted(maps.Keys(s.objects)); !slices.Equal(got, want) || len(s.parts) > 0 {
		t.Errorf("the bucket holds %q and %d unfinished uploads, want %q", got, len(s.parts), want)
	}
}

func (s *standIn) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	key, inBucket := strings.CutPrefix(r.URL.Path, "/"+bucketName+"/")
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case err != nil || r.ContentLength != int64(len(body)):
		refuse(w, http.StatusBadRequest, "IncompleteBody")
	case !signed(r):
		refuse(w, http.StatusForbidden, "SignatureDoesNotMatch")
	case r.Header.Get("X-Amz-Content-Sha256") != hash(body):
		refuse(w, http.StatusBadRequest, "XAmzContentSHA256Mismatch")
	case !inBucket:
		refuse(w, http.StatusNotFound, "NoSuchBucket")
	case r.URL.Query().Has("uploads") && r.Method == http.MethodPost:
		s.parts[key] = map[int][]byte{}
		_, _ = fmt.Fprintf(w, "<InitiateMultipartUploadResult><UploadId>%s</UploadId></InitiateMultipartUploadResult>", key)
	case r.URL.Query().Has("uploadId"):
		s.multipart(w, r, r.URL.Query().Get("uploadId"), body)
	default:
		s.object(w, r, key, body)
	}
}

func (s *standIn) object(w http.ResponseWriter, r *http.Request, key string, body []byte) {
	content, found := s.objects[key]
	switch {
	case r.Method == http.MethodPut:
		s.objects[key] = body
	case r.Method == http.MethodDelete:
		delete(s.objects, key)
		w.WriteHeader(http.StatusNoContent)
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		refuse(w, http.StatusMethodNotAllowed, "MethodNotAllowed")
	case !found:
		refuse(w, http.StatusNotFound, "NoSuchKey")
	default:
		w.Header().Set("Content-Length", strconv.Itoa(len(content)))
		_, _ = w.Write(content)
	}
}

func (s *standIn) multipart(w http.ResponseWriter, r *http.Request, key string, body []byte) {
	switch {
	case s.parts[key] == nil:
		refuse(w, http.StatusNotFound, "NoSuchUpload")
	case r.Method == http.MethodPut:
		n, _ := strconv.Atoi(r.URL.Query().Get("partNumber"))
		s.parts[key][n] = body
		w.Header().Set("ETag", hash(body))
	case r.Method == http.MethodDelete:
		delete(s.parts, key)
		w.WriteHeader(http.StatusNoContent)
	default:
		s.complete(w, key, body)
	}
}

func (s *standIn) complete(w http.ResponseWriter, key string, body []byte) {
	var list struct {
		Part []struct {
			PartNumber int
			ETag       string
		}
	}
	if xml.Unmarshal(body, &list) != nil || len(list.Part) == 0 {
		refuse(w, http.StatusBadRequest, "MalformedXML")
		return
	}
	var whole []byte
	for i, p := range list.Part {
		part := s.parts[key][p.PartNumber]
		if p.PartNumber != i+1 || p.ETag != hash(part) || len(part) < minPart && i < len(list.Part)-1 {
			refuse(w, http.StatusBadRequest, "InvalidPart")
			return
		}
		whole = append(whole, part...)
	}
	s.objects[key] = whole
	delete(s.parts, key)
	_, _ = io.WriteString(w, "<CompleteMultipartUploadResult></CompleteMultipartUploadResult>")
}

func refuse(w http.ResponseWriter, status int, code string) {
	w.WriteHeader(status)
	_, _ = fmt.Fprintf(w, "<Error><Code>%s</Code></Error>", code)
}

func hash(b []byte) string {
	sum := sha256.Sum256(b)
	return hex.EncodeToString(sum[:])
}

var authorization = regexp.MustCompile(`^AWS4-HMAC-SHA256 Credential=` + accessKey + `/(\d{8}/` + region + `/s3/aws4_request), SignedHeaders=(\S+), Signature=(\w+)$`)

func signed(r *http.Request) bool {
	m := authorization.FindStringSubmatch(r.Header.Get("Authorization"))
	if m == nil {
		return false
	}
	scope, names, signature := m[1], m[2], m[3]
	r.Header.Set("Host", r.Host)
	canonical := []string{r.Method, r.URL.EscapedPath(), r.URL.Query().Encode()}
	for name := range strings.SplitSeq(names, ";") {
		canonical = append(canonical, name+":"+r.Header.Get(name))
	}
	canonical = append(canonical, "", names, r.Header.Get("X-Amz-Content-Sha256"))
	text := strings.Join([]string{"AWS4-HMAC-SHA256", r.Header.Get("X-Amz-Date"), scope, hash([]byte(strings.Join(canonical, "\n")))}, "\n")
	key := []byte("AWS4" + secretKey)
	for _, part := range append(strings.Split(scope, "/"), text) {
		mac := hmac.New(sha256.New, key)
		mac.Write([]byte(part))
		key = mac.Sum(nil)
	}
	return hex.EncodeToString(key) == signature
}
