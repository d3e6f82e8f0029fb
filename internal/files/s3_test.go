package files

import (
	"errors"
	"io"
	"net/url"
	"os"
	"strings"
	"testing"
	"testing/iotest"

	_ "gocloud.dev/blob/s3blob"

	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/org"
)

// onS3 gives the SDK fixed keys, an endpoint on loopback, and nowhere else to look.
func onS3(t *testing.T, secret string) (*fixture, *standIn) {
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "AWS_") {
			t.Setenv(name, "")
		}
	}
	for name, value := range map[string]string{
		"AWS_ACCESS_KEY_ID": accessKey, "AWS_SECRET_ACCESS_KEY": secret, "AWS_EC2_METADATA_DISABLED": "true",
		"AWS_CONFIG_FILE": os.DevNull, "AWS_SHARED_CREDENTIALS_FILE": os.DevNull,
	} {
		t.Setenv(name, value)
	}
	s3 := newStandIn(t)
	query := url.Values{"endpoint": {s3.url}, "region": {region}, "use_path_style": {"true"}, "prefix": {"rolecall/"}}
	return newFixture(t, "s3://"+bucketName+"?"+query.Encode()), s3
}

func TestS3KeepsAndDeletesFiles(t *testing.T) {
	f, s3 := onS3(t, secretKey)
	// The largest is sent in parts.
	for _, content := range []string{"", "small", strings.Repeat("0123456789abcdef", 17<<16)} {
		file, err := f.put(strings.NewReader(content), nil)
		must(t, err)
		got, err := f.bucket.blobs.ReadAll(t.Context(), key(file.ID))
		if must(t, err); string(got) != content || file.Size != int64(len(content)) {
			t.Errorf("%d bytes came back as %d", len(content), len(got))
		}
		s3.wantKeys(t, "rolecall/"+key(file.ID))

		must(t, f.change(func(c *org.Change) error { return Remove(t.Context(), c, file.ID) }))
		f.runJobs()
		s3.wantKeys(t)
	}
}

func TestAFailedUploadLeavesNothingInS3(t *testing.T) {
	f, s3 := onS3(t, secretKey)
	broken := errors.New("broken")
	_, rolledBack := f.put(strings.NewReader("whole"), broken)
	_, cut := f.put(io.MultiReader(strings.NewReader(strings.Repeat("x", 25<<20)), iotest.ErrReader(broken)), nil)
	if !errors.Is(rolledBack, broken) || !errors.Is(cut, broken) {
		t.Errorf("got %v and %v", rolledBack, cut)
	}
	s3.wantKeys(t)
}

func TestS3RefusingTheKeyRecordsNoFile(t *testing.T) {
	f, s3 := onS3(t, "another secret")
	_, err := f.put(strings.NewReader("a"), nil)
	if e := fault.As(err); e == nil || e.Code != fault.CodeUnavailable || !strings.Contains(e.Cause.Error(), "SignatureDoesNotMatch") {
		t.Errorf("got %v", err)
	}
	if s3.wantKeys(t); f.store.DB.File.Query().ExistX(t.Context()) {
		t.Error("a file was recorded")
	}
}
