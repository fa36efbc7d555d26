package download

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// An unfinished download lies beside its target, with a file that names the version it is part of.
const (
	partSuffix = ".part"
	tagSuffix  = ".part.tag"
)

var errStalled = errors.New("the connection stalled")

func transient(status int) bool {
	return status >= 500 || status == http.StatusTooManyRequests || status == http.StatusRequestTimeout
}

func cannotConnect(err error) bool {
	op, isNetwork := errors.AsType[*net.OpError](err)
	return isNetwork && (op.Op == "dial" || op.Op == "proxyconnect")
}

// request ends the exchange whenever no byte arrives for c.Stall. Closing the body releases it.
func (c *Client) request(ctx context.Context, method, url string, header http.Header) (response *http.Response, err error) {
	ctx, cancel := context.WithCancelCause(ctx)
	watchdog := time.AfterFunc(c.Stall, func() { cancel(errStalled) })
	stop := func() {
		watchdog.Stop()
		cancel(nil)
	}
	request, err := http.NewRequestWithContext(ctx, method, url, nil)
	if err == nil {
		for name, values := range header {
			request.Header[name] = values
		}
		request.Header.Set("User-Agent", "crslp-pipeline")
		request.Header.Set("Accept-Encoding", "identity") // ranges and checksums are of the stored bytes
		response, err = c.http.Do(request)
	}
	if err != nil {
		stop()
		return nil, err
	}
	response.Body = watched{response.Body, func() { watchdog.Reset(c.Stall) }, stop}
	return response, nil
}

type watched struct {
	io.ReadCloser
	alive, stop func()
}

func (w watched) Close() error {
	defer w.stop()
	return w.ReadCloser.Close()
}

func (w watched) Read(p []byte) (int, error) {
	defer w.alive()
	return w.ReadCloser.Read(p)
}

// versionOf returns what If-Range accepts to tell versions of a file apart.
func versionOf(response *http.Response) string {
	if tag := response.Header.Get("ETag"); tag != "" && !strings.HasPrefix(tag, "W/") {
		return tag
	}
	return response.Header.Get("Last-Modified")
}

// busy is a refusal for now. The server may say how long to wait.
type busy struct {
	error
	wait time.Duration
}

func busyError(response *http.Response, what string) busy {
	b := busy{error: fmt.Errorf("the server answers %s%s", response.Status, what)}
	after := response.Header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(after, 10, 32); err == nil {
		b.wait = time.Duration(seconds) * time.Second
	} else if when, err := http.ParseTime(after); err == nil {
		b.wait = time.Until(when)
	}
	return b
}

// transfer makes one try at completing the part file, going on from its end if the file has not changed.
// It returns the address that the redirects led to.
func (c *Client) transfer(ctx context.Context, item Item) (source string, err error) {
	for {
		had := fileSize(item.Path + partSuffix)
		source, err = c.transferRange(ctx, item)
		if !errors.Is(err, errShortRange) || fileSize(item.Path+partSuffix) <= had {
			return source, err
		}
	}
}

func (c *Client) transferRange(ctx context.Context, item Item) (source string, err error) {
	header, have := http.Header{}, fileSize(item.Path+partSuffix)
	version, _ := os.ReadFile(item.Path + tagSuffix) // without one we start over
	if have > 0 && len(version) > 0 {
		header.Set("Range", fmt.Sprintf("bytes=%d-", have))
		header.Set("If-Range", string(version))
	}
	response, err := c.request(ctx, http.MethodGet, item.URL, header)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	return response.Request.URL.String(), c.receive(ctx, item, response, have, string(version))
}

// complete reports that the part is the whole of the present file. Apache refuses a range past the end without giving the length.
func (c *Client) complete(ctx context.Context, refusal *http.Response, have int64, version string) (bool, error) {
	if length := refusal.Header.Get("Content-Range"); length != "" {
		return length == fmt.Sprintf("bytes */%d", have), nil
	}
	response, err := c.request(ctx, http.MethodHead, refusal.Request.URL.String(), nil)
	if err != nil {
		return false, err
	}
	defer response.Body.Close()
	if transient(response.StatusCode) {
		return false, busyError(response, "")
	}
	// Without a length to go by, If-Range has vouched for the version, and the checksum decides.
	unknown := response.StatusCode != http.StatusOK || response.ContentLength < 0
	return unknown || (response.ContentLength == have && versionOf(response) == version), nil
}

func (c *Client) receive(ctx context.Context, item Item, response *http.Response, have int64, version string) error {
	part := item.Path + partSuffix
	if response.StatusCode == http.StatusRequestedRangeNotSatisfiable {
		if whole, err := c.complete(ctx, response, have, version); whole || err != nil {
			return err
		}
	}
	switch status := response.StatusCode; {
	case status == http.StatusOK && strings.HasPrefix(response.Header.Get("Content-Type"), "text/html"):
		return permanent{errors.New("the server sends an HTML page, not the file; check the address")}
	case status == http.StatusOK:
		have = 0
		version = versionOf(response)
	case status == http.StatusPartialContent && cmp.Or(versionOf(response), version) == version && // a 206 need not name it
		strings.HasPrefix(response.Header.Get("Content-Range"), fmt.Sprintf("bytes %d-", have)):
	case status == http.StatusPartialContent || status == http.StatusRequestedRangeNotSatisfiable:
		return errors.Join(errors.New("the file has changed since the part we have"), os.Remove(part))
	case transient(status):
		return busyError(response, "")
	default:
		return permanent{fmt.Errorf("the server answers %s; check the address", response.Status)}
	}
	file, err := os.OpenFile(part, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o644)
	if err != nil {
		return permanent{err}
	}
	defer file.Close()
	// The old bytes go before the new version is named, so a crash between leaves no mixture.
	if err := file.Truncate(have); err != nil {
		return permanent{err}
	}
	if err := os.WriteFile(item.Path+tagSuffix, []byte(version), 0o644); err != nil {
		return permanent{err}
	}
	if err := c.copy(file, response, filepath.Base(item.Path), have); err != nil {
		return err
	}
	return checkLength(response, fileSize(part))
}

// errShortRange says that a 206 held only some of the rest, as it may.
var errShortRange = errors.New("the server sent only a part")

// checkLength asks for more while the length is not reached. Where the server does not know it, its refusal of a range tells the end.
func checkLength(response *http.Response, have int64) error {
	_, length, _ := strings.Cut(response.Header.Get("Content-Range"), "/")
	if response.StatusCode == http.StatusPartialContent && length != strconv.FormatInt(have, 10) {
		return errShortRange
	}
	return nil
}

func (c *Client) copy(file *os.File, response *http.Response, name string, have int64) error {
	total, buffer := have+response.ContentLength, make([]byte, 1<<18)
	for {
		n, err := response.Body.Read(buffer)
		if _, err := file.Write(buffer[:n]); err != nil {
			return permanent{err}
		}
		have += int64(n)
		c.Progress(name, have, max(total, have))
		if errors.Is(err, io.EOF) {
			return file.Sync()
		} else if err != nil {
			return err
		}
	}
}
