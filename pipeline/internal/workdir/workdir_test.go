package workdir

import (
	"errors"
	"os"
	"testing"

	"crslp/internal/progress"
	"crslp/internal/testenv"
)

func TestAStepRunsOnlyWhenItsKeyOrOutputChanged(t *testing.T) {
	d, builds := Dir{Root: t.TempDir(), Log: progress.New(nil)}, 0
	run := func(key string) (int, error) {
		stamp, err := Step[int]{Label: "count", Key: key, Outputs: []string{"made"}, Build: func() (int, error) {
			builds++
			return builds, os.WriteFile(d.Path("made"), []byte(key), 0o600)
		}}.Run(d)
		if err != nil {
			return 0, err
		}
		return stamp.Facts, nil
	}
	want := func(key string, facts int) {
		t.Helper()
		if got, err := run(key); err != nil || got != facts {
			t.Errorf("key %s: the facts of build %d, %v; want those of %d", key, got, err, facts)
		}
	}
	want("a", 1)
	want("a", 1)
	want("b", 2)
	testenv.Must(t, os.WriteFile(d.Path("made"), []byte("edited"), 0o600))
	want("b", 3)
	d.ReadOnly = true
	want("b", 3)
	if _, err := run("c"); !errors.Is(err, ErrStale) {
		t.Errorf("a read-only folder gave %v", err)
	}
}

func TestShardsShareAFolderThatOthersCannot(t *testing.T) {
	d := Dir{Root: t.TempDir(), Log: progress.New(nil)}
	for range 2 {
		unlock, err := d.Lock(true)
		testenv.Must(t, err)
		defer unlock()
	}
	_, err := d.Lock(false)
	testenv.WantError(t, err, "another run")
}
