// Package download fetches large files over connections that drop, stall and corrupt.
package download

import (
	"context"
	"crypto/md5"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

// Item is one file to fetch.
type Item struct {
	URL, Path string
	// SHA256 pins the content. Without it, a checksum published as URL.md5 is used.
	SHA256 string
}

// Client downloads. Use New.
type Client struct {
	// Stall is how long to wait for a byte, and Pause the first wait before a retry, which doubles.
	Stall, Pause time.Duration
	// Attempts is how many tries in a row may fail without getting further.
	Attempts int
	Note     func(text string)
	Progress func(name string, done, total int64)
	// FreeBytes returns the room in a folder.
	FreeBytes func(dir string) (int64, error)
	http      http.Client
}

// New returns a client with the usual patience.
func New(note func(string), progress func(name string, done, total int64)) *Client {
	return &Client{Stall: 30 * time.Second, Pause: time.Second, Attempts: 6, Note: note, Progress: progress, FreeBytes: freeBytes}
}

func freeBytes(dir string) (int64, error) {
	var stat syscall.Statfs_t
	err := syscall.Statfs(dir, &stat)
	return int64(uint64(stat.Bavail) * uint64(stat.Bsize)), err //nolint:unconvert // the fields' types differ between systems
}

// ErrUnreachable means that the server could not be contacted at all.
var ErrUnreachable = errors.New("cannot reach the server")

// permanent is a failure that a retry would only repeat.
type permanent struct{ error }

func (p permanent) Unwrap() error { return p.error }

// Get fetches the items, which share a folder, after checking that they fit there.
func (c *Client) Get(ctx context.Context, items []Item) error {
	needed := int64(0)
	for _, item := range items {
		size, err := c.size(ctx, item.URL)
		if err != nil {
			return fmt.Errorf("%s: %w", item.URL, err)
		}
		needed += max(0, size-fileSize(item.Path+partSuffix))
	}
	dir := filepath.Dir(items[0].Path)
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	if free, err := c.FreeBytes(dir); err == nil && free < needed {
		return fmt.Errorf("the downloads need %d MB, but %s has only %d MB of free disk; make room, or choose another --data-dir", needed>>20+1, dir, free>>20)
	}
	for _, item := range items {
		if err := c.fetch(ctx, item); err != nil {
			return fmt.Errorf("%s: %w", item.URL, err)
		}
	}
	return nil
}

// size asks for a file's length, which is 0 where the server does not tell.
func (c *Client) size(ctx context.Context, url string) (int64, error) {
	for attempt := 1; ; attempt++ {
		response, err := c.request(ctx, http.MethodHead, url, nil)
		if err == nil {
			_ = response.Body.Close()
			if response.StatusCode != http.StatusOK {
				if wait := busyError(response, "").wait; transient(response.StatusCode) && wait <= longestWait {
					sleep(ctx, wait)
				}
				return 0, nil
			}
			return max(0, response.ContentLength), nil
		}
		if !cannotConnect(err) {
			return 0, ctx.Err() // the download itself will try harder
		}
		if attempt == 2 || !sleep(ctx, c.Pause) {
			return 0, errors.Join(ctx.Err(), fmt.Errorf("%w (%w)", ErrUnreachable, errors.Unwrap(err)))
		}
	}
}

func sleep(ctx context.Context, pause time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(pause):
		return true
	}
}

func fileSize(path string) int64 {
	info, err := os.Stat(path)
	if err != nil {
		return 0
	}
	return info.Size()
}

func (c *Client) fetch(ctx context.Context, item Item) error {
	part := item.Path + partSuffix
	furthest, mismatches := fileSize(part), 0
	for failures := 0; ; {
		source, err := c.transfer(ctx, item)
		if err == nil {
			if err = c.verify(ctx, item, source); err == nil {
				_ = os.Remove(item.Path + tagSuffix) // a leftover is harmless
				return os.Rename(part, item.Path)
			}
		}
		if errors.Is(err, errChecksum) {
			// Once can be a bad line, or a file replaced between it and its checksum.
			if mismatches++; os.Remove(part) != nil || mismatches == 3 {
				return err
			}
		}
		if failures++; fileSize(part) > furthest {
			furthest, failures = fileSize(part), 1
		}
		if _, final := errors.AsType[permanent](err); final || failures >= c.Attempts || ctx.Err() != nil {
			return errors.Join(err, ctx.Err())
		}
		pause := c.Pause << (failures - 1)
		if refusal, ok := errors.AsType[busy](err); ok && refusal.wait > longestWait {
			return fmt.Errorf("%w, and asks us to wait %v; run the same command then, and it goes on from what it has", err, refusal.wait.Round(time.Minute))
		} else if ok {
			pause = max(pause, refusal.wait)
		}
		c.Note(fmt.Sprintf("%s: %v; trying again in %v", filepath.Base(item.Path), err, pause))
		if !sleep(ctx, pause) {
			return ctx.Err()
		}
	}
}

// longestWait is the most of a Retry-After that we sit out.
const longestWait = time.Hour

var errChecksum = errors.New("wrong checksum")

// verify prefers the checksum of the source, since a name such as -latest may have moved on during the download.
func (c *Client) verify(ctx context.Context, item Item, source string) error {
	want, name, sum := item.SHA256, "SHA-256", sha256.New()
	if want == "" {
		var err error
		if want, err = c.publishedMD5(ctx, source); err == nil && want == "" && source != item.URL {
			want, err = c.publishedMD5(ctx, item.URL)
		}
		if err != nil {
			return err
		} else if want == "" {
			c.Note(filepath.Base(item.Path) + ": the server publishes no checksum; pin one with `sha256` in the config")
			return nil
		}
		name, sum = "MD5", md5.New()
	}
	file, err := os.Open(item.Path + partSuffix)
	if err != nil {
		return permanent{err}
	}
	defer file.Close()
	if _, err := io.Copy(sum, file); err != nil {
		return permanent{err}
	}
	if got := hex.EncodeToString(sum.Sum(nil)); got != want {
		return fmt.Errorf("%w: the download's %s is %s, not %s; the file is corrupt or has changed", errChecksum, name, got, want)
	}
	return nil
}

// publishedMD5 reads the md5sum line that Geofabrik keeps beside each file, or returns "" when there is none.
func (c *Client) publishedMD5(ctx context.Context, url string) (string, error) {
	address, query, hasQuery := strings.Cut(url, "?")
	if address += ".md5"; hasQuery {
		address += "?" + query
	}
	response, err := c.request(ctx, http.MethodGet, address, nil)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	if transient(response.StatusCode) {
		return "", busyError(response, " for the checksum")
	}
	text, err := io.ReadAll(io.LimitReader(response.Body, 1024))
	if words := strings.Fields(strings.ToLower(string(text))); response.StatusCode == http.StatusOK && len(words) > 0 {
		if digest, err := hex.DecodeString(words[0]); err == nil && len(digest) == md5.Size {
			return words[0], nil
		}
	}
	return "", err
}
