package files

import (
	"errors"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/blueprint"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/jobs"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

type fixture struct {
	*Service
	t     *testing.T
	orgs  *org.Service
	team  uuid.UUID
	clock *storetest.Clock
}

func newFixture(t *testing.T, url string) *fixture {
	st, clock := storetest.New(t)
	bucket, err := OpenBucket(t.Context(), url, t.TempDir())
	must(t, err)
	t.Cleanup(func() { must(t, bucket.Close()) })
	library, err := blueprint.Load("")
	must(t, err)
	orgs := &org.Service{Store: st, Blueprints: library}
	must(t, orgs.SyncCatalogue(t.Context()))
	owner := uuid.New()
	must(t, st.Write(t.Context(), store.Operator, store.Named("test"), func(tx *store.Tx) error {
		tx.SkipAudit()
		return tx.DB.User.Create().SetID(owner).SetEmail("owner@example.com").SetName("Owner").SetNameKey("owner").Exec(t.Context())
	}))
	o, err := orgs.Create(t.Context(), store.As(owner), org.NewOrganization{Name: "Red"})
	must(t, err)
	return &fixture{New(st, bucket, nil, slog.New(slog.DiscardHandler)), t, orgs, o.RootTeamID, clock}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (f *fixture) change(fn func(*org.Change) error) error {
	return f.orgs.OnTeam(f.t.Context(), store.Operator, f.team, "team:edit", func(c *org.Change, _ *access.Team) error {
		c.SkipAudit()
		return fn(c)
	})
}

// put attaches the content in a transaction that ends with the given error.
func (f *fixture) put(content io.Reader, outcome error) (file *ent.File, err error) {
	err = f.Put(f.t.Context(), Upload{Name: "a.txt", Content: content}, func(staged *Staged) error {
		return f.change(func(c *org.Change) error {
			file, err = staged.Attach(f.t.Context(), c, Owner{TeamID: f.team, Kind: "test", ID: f.team})
			return errors.Join(err, outcome)
		})
	})
	return file, err
}

func (f *fixture) wantStored(n int) {
	f.t.Helper()
	names, err := fs.Glob(os.DirFS(f.bucket.dir), "*/*")
	if must(f.t, err); len(names) != n {
		f.t.Errorf("the folder holds %q, want %d files", names, n)
	}
}

// runJobs runs every job as if its time had come, and those that have run once more.
func (f *fixture) runJobs() {
	ctx := f.t.Context()
	must(f.t, f.store.JobDriver().GetExecutor().Exec(ctx, "UPDATE river_job SET state = 'available', scheduled_at = created_at, finalized_at = NULL"))
	runner := jobs.New(f.store, jobs.Options{Quick: true})
	f.Register(runner)
	must(f.t, runner.Start(ctx))
	must(f.t, errors.Join(runner.Drain(ctx), runner.Stop(ctx)))
}

func TestAFailedUploadLeavesNothing(t *testing.T) {
	f, broken := newFixture(t, ""), errors.New("broken")
	if _, err := f.put(io.MultiReader(strings.NewReader("half"), iotest.ErrReader(broken)), nil); !errors.Is(err, broken) {
		t.Errorf("a stream that broke gave %v", err)
	}
	if _, err := f.put(strings.NewReader("whole"), broken); !errors.Is(err, broken) {
		t.Errorf("a transaction that failed gave %v", err)
	}
	if _, err := f.put(strings.NewReader(strings.Repeat("x", MaxBytes+1)), nil); !fault.Is(err, fault.CodeBadInput) {
		t.Errorf("a file that is too large gave %v", err)
	}
	f.wantStored(0)
	if n := f.store.DB.File.Query().CountX(t.Context()); n != 0 {
		t.Errorf("%d files were recorded", n)
	}
}

func TestJobsDeleteWhatACrashLeftAndKeepWhatIsAttached(t *testing.T) {
	f := newFixture(t, "")
	kept, err := f.put(strings.NewReader("kept"), nil)
	must(t, err)
	removed, err := f.put(strings.NewReader("removed"), nil)
	must(t, err)
	must(t, f.change(func(c *org.Change) error { return Remove(t.Context(), c, removed.ID) }))

	// A copy of the folder, taken during an upload, is what a crash at that moment would leave.
	midStream, beforeCommit := filepath.Join(t.TempDir(), "copy"), filepath.Join(t.TempDir(), "copy")
	_, _ = f.put(io.MultiReader(strings.NewReader("half"), readerFunc(func() error {
		return errors.Join(os.CopyFS(midStream, os.DirFS(f.bucket.dir)), errors.New("crash"))
	})), nil)
	must(t, f.Put(t.Context(), Upload{Content: strings.NewReader("whole")}, func(*Staged) error { return os.CopyFS(beforeCommit, os.DirFS(f.bucket.dir)) }))
	for _, left := range []string{midStream, beforeCommit} {
		must(t, errors.Join(os.RemoveAll(f.bucket.dir), os.Rename(left, f.bucket.dir)))
		f.wantStored(3)

		f.runJobs()

		f.wantStored(1)
		if content, err := f.bucket.blobs.ReadAll(t.Context(), key(kept.ID)); string(content) != "kept" {
			t.Errorf("the attached file holds %q, %v", content, err)
		}
	}
}

type readerFunc func() error

func (fn readerFunc) Read([]byte) (int, error) { return 0, fn() }

func TestContentThatWaitedTooLongIsNotAttached(t *testing.T) {
	f := newFixture(t, "")
	_, err := f.put(readerFunc(func() error { f.clock.Advance(discardAfter); return io.EOF }), nil)
	if !fault.Is(err, fault.CodeUnavailable) {
		t.Errorf("got %v", err)
	}
	f.wantStored(0)
}

func TestNamesAndTypesAreCleaned(t *testing.T) {
	for raw, want := range map[string]string{
		"../../etc/passwd": "passwd", "a\r\nSet-Cookie: b": "aSet-Cookie: b", "photo\u202egnp.exe": "photognp.exe", "..": "file", "": "file",
		strings.Repeat("é", 300) + ".pdf": strings.Repeat("é", 179) + "…" + strings.Repeat("é", 16) + ".pdf",
	} {
		if got := cleanName(raw); got != want {
			t.Errorf("%q became %q, want %q", raw, got, want)
		}
	}
	for claimed, want := range map[string]string{"Text/CSV; charset=x": "text/csv", anyType: "application/pdf", "a\r\nb: c": "application/pdf"} {
		if got := cleanType(claimed, "a.pdf"); got != want {
			t.Errorf("%q became %q, want %q", claimed, got, want)
		}
	}
}
